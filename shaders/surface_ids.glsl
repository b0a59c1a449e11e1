// What a vertex is part of, beside the cells of the foliage image; as in foliage.py.
const float BARK = -1.0, SOLID = -2.0, STONE = -3.0, FIRST_TUFT = 2.0, CELLS = 8.0;
// What a pixel sees, where it is not the land.
const float ROCK = 0.0, WOOD = 0.33, LEAF = 0.67, GRASS = 1.0;
const vec3 BARK_COLOUR = vec3(0.07, 0.056, 0.043);
