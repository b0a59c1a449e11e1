// The card that this point is a corner of. See cards.py.
uniform sampler2D cards;
uniform float first_row;

// One of the three groups of four numbers that it has.
vec4 card_numbers(int group) {
    int card = gl_VertexID / 4;
    return texelFetch(cards, ivec2(card % 256 * 3 + group, card / 256 + int(first_row)), 0);
}

// From -1 to 1, anticlockwise from the bottom left.
vec2 card_corner() {
    return vec2((gl_VertexID + 1) & 2, gl_VertexID & 2) - 1.0;
}
