// A firefly circles the table, and glows for the first half of each turn of its phase.
struct Firefly {
    float angle;
    float radius;
    float height;
    float speed;  // radians a second
    float phase;  // from 0 to 1
};

const float TAU = 6.2831853;
