// What a pixel sees, where it is not the land; as in instances.py.
const float ROCK = 0.0, SOLID = 0.33, LEAF = 0.67, GRASS = 1.0;
