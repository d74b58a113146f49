// Calls every function of the library, as C does. Its argument is the folder of fixtures.

#include <math.h>
#include <mortice.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PI 3.14159265358979323846
#define CHECK(condition) check(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == MORTICE_OK)
#define FAILS(call, status, words) CHECK((call) == MORTICE_ERROR_##status && strstr(mortice_error_message(), words))
// Checks the volume of the solid that `call` puts in `made`, and frees it.
#define MAKES(call, volume) (OK(call), CHECK(has_volume(made, volume)), mortice_solid_free(made), made = NULL)

static const double ORIGIN[3] = {0, 0, 0}, UP[3] = {0, 0, 1};
static const double CORNERS[] = {0, 0, 0, 6, 0, 0, 0, 1, 0, 0, 0, 1};
static const uint32_t TETRAHEDRON[] = {0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3};

static MorticeSolid *made, *brick, *ball;

static void check(bool holds, const char *condition, int line) {
    if (!holds) {
        fprintf(stderr, "line %d: %s\nlast error: %s\n", line, condition, mortice_error_message());
        exit(1);
    }
}

static bool is_near(double found, double expected) { return found - expected < 1e-6 && expected - found < 1e-6; }

static bool has_volume(const MorticeSolid *solid, double expected) {
    double volume;
    return mortice_solid_volume(solid, &volume) == MORTICE_OK && is_near(volume, expected);
}

// Whether `made` lies between these corners. It is freed.
static bool spans(double x0, double y0, double z0, double x1, double y1, double z1) {
    double found[6], expected[6] = {x0, y0, z0, x1, y1, z1};
    bool all = mortice_solid_bounds(made, found) == MORTICE_OK;
    for (int index = 0; index < 6; index++) all = all && is_near(found[index], expected[index]);
    mortice_solid_free(made);
    made = NULL;
    return all;
}

static void primitives_and_profiles(void) {
    MAKES(mortice_solid_cylinder(2, 3, &made), 12 * PI);
    MAKES(mortice_solid_cone(3, 0, 2, &made), 6 * PI);
    MAKES(mortice_solid_torus(3, 1, &made), 6 * PI * PI);
    MorticeProfile *half = NULL, *disc = NULL;
    OK(mortice_profile_new(0, 0, &half));
    OK(mortice_profile_line_to(half, 0, -1));
    FAILS(mortice_profile_extrude(half, 4, NULL, &made), ARGUMENT, "profile");
    OK(mortice_profile_arc_to(half, 1, 0, 0, 1));
    MAKES(mortice_profile_extrude(half, 4, NULL, &made), 2 * PI);
    MAKES(mortice_profile_revolve(half, 2 * PI, NULL, &made), 4 * PI / 3);
    OK(mortice_profile_circle(5, 0, 1, &disc));
    MAKES(mortice_profile_revolve(disc, PI, NULL, &made), 5 * PI * PI);
    mortice_profile_free(half);
    mortice_profile_free(disc);
}

static void motions(void) {
    const double rows[16] = {0, -1, 0, 7, 1, 0, 0, 8, 0, 0, 1, 9, 0, 0, 0, 1};
    const double columns[16] = {0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 7, 8, 9, 1};
    CHECK(mortice_solid_translated(brick, 1, 2, 3, &made) == MORTICE_OK && spans(1, 2, 3, 3, 5, 7));
    CHECK(mortice_solid_rotated(brick, 0, 0, 1, PI / 2, &made) == MORTICE_OK && spans(-3, 0, 0, 0, 2, 4));
    CHECK(mortice_solid_scaled(brick, 1, 2, 3, &made) == MORTICE_OK && spans(0, 0, 0, 2, 6, 12));
    CHECK(mortice_solid_mirrored(brick, 0, 1, 0, &made) == MORTICE_OK && spans(0, -3, 0, 2, 0, 4));
    CHECK(mortice_solid_transformed(brick, rows, &made) == MORTICE_OK && spans(4, 8, 9, 7, 10, 13));
    FAILS(mortice_solid_transformed(brick, columns, &made), ARGUMENT, "row by row");
}

static void booleans(void) {
    const double shared = PI / 6, sum = 24 + 4 * PI / 3;
    MAKES(mortice_boolean(MORTICE_UNION, brick, ball, NULL, &made), sum - shared);
    MAKES(mortice_boolean(MORTICE_INTERSECTION, brick, ball, NULL, &made), shared);
    MAKES(mortice_boolean(MORTICE_DIFFERENCE, brick, ball, NULL, &made), 24 - shared);
    const MorticeSolid *operands[] = {brick, ball, brick};
    MAKES(mortice_combine(MORTICE_XOR, operands, 3, NULL, &made), 4 * PI / 3);
    MAKES(mortice_combine(MORTICE_UNION, NULL, 0, NULL, &made), 0);
    const double point[3] = {0, 0, 1};
    MAKES(mortice_solid_split_by_plane(brick, point, UP, NULL, &made, NULL), 18);
    MAKES(mortice_solid_split_by_plane(brick, point, UP, NULL, NULL, &made), 6);
}

static void questions(void) {
    double area, bounds[6];
    CHECK(mortice_solid_area(brick, &area) == MORTICE_OK && is_near(area, 52));
    CHECK(mortice_solid_face_count(brick) == 6 && !mortice_solid_is_mesh(brick) && !mortice_solid_is_empty(brick));
    OK(mortice_solid_check(brick, NULL));

    const double points[] = {1, 1, 1, 2, 1, 1, 3, 1, 1};
    MorticeLocation at[3];
    OK(mortice_solid_classify(brick, points, 3, NULL, at));
    CHECK(at[0] == MORTICE_INSIDE && at[1] == MORTICE_BOUNDARY && at[2] == MORTICE_OUTSIDE);

    MorticeOutlines *outlines = NULL;
    OK(mortice_solid_slice(brick, points, UP, NULL, &outlines));
    CHECK(mortice_outlines_count(outlines) == 1 && mortice_outlines_point_count(outlines, 0) == 4);
    CHECK(is_near(mortice_outlines_area(outlines, 0), 6) && is_near(mortice_outlines_points(outlines, 0)[11], 1));
    CHECK(mortice_outlines_points(outlines, 1) == NULL);
    mortice_outlines_free(outlines);

    OK(mortice_solid_empty(&made));
    OK(mortice_solid_bounds(made, bounds));
    CHECK(mortice_solid_is_empty(made) && bounds[0] > bounds[3]);
    mortice_solid_free(made);
}

static void meshes(void) {
    const double *positions;
    const uint32_t *triangles;
    size_t vertex_count, triangle_count;
    MorticeSolid *mesh = NULL;
    FAILS(mortice_solid_triangles(brick, &positions, NULL, NULL, NULL), ARGUMENT, "tessellated");
    OK(mortice_solid_tessellated(brick, NULL, &mesh));
    OK(mortice_solid_triangles(mesh, &positions, &vertex_count, &triangles, &triangle_count));
    CHECK(mortice_solid_is_mesh(mesh) && vertex_count == 8 && triangle_count == 12);
    MAKES(mortice_solid_from_triangles(positions, vertex_count, triangles, triangle_count, NULL, &made), 24);
    FAILS(mortice_solid_write(mesh, "mesh.step", NULL), FORMAT, "mesh.step");
    mortice_solid_free(mesh);

    double position[3] = {-1, -1, -1};
    FAILS(mortice_solid_from_triangles(CORNERS, 3, TETRAHEDRON, 4, NULL, &made), ARGUMENT, "vertex 3");
    CHECK(!mortice_error_position(position));
    FAILS(mortice_solid_from_triangles(CORNERS, 4, TETRAHEDRON, 3, NULL, &made), INVALID, "near");
    CHECK(mortice_error_position(position) && is_near(position[0] / 6 + position[1] + position[2], 1));

    // Two tetrahedra that cross.
    const double pair[] = {0, 0, 0, 6, 0, 0, 0, 1, 0, 0, 0, 1, 1, .1, .1, 7, .1, .1, 1, 1.1, .1, 1, .1, 1.1};
    uint32_t both[24];
    for (uint32_t corner = 0; corner < 24; corner++) both[corner] = TETRAHEDRON[corner % 12] + corner / 12 * 4;
    OK(mortice_solid_from_triangles(pair, 8, both, 8, NULL, &mesh));
    FAILS(mortice_solid_check(mesh, NULL), INVALID, "near");
    mortice_solid_free(mesh);
}

static void files_and_scenes(const char *fixtures) {
    const char *formats[] = {"step", "brep", "STL", ".obj", "ply", "off", "3mf", "glb", "gltf", "mortice"};
    for (size_t index = 0; index < sizeof formats / sizeof *formats; index++) {
        MorticeBytes *bytes = NULL;
        OK(mortice_solid_to_bytes(brick, formats[index], NULL, &bytes));
        const uint8_t *data = mortice_bytes_data(bytes);
        MAKES(mortice_solid_from_bytes(data, mortice_bytes_size(bytes), formats[index], NULL, &made), 24);
        mortice_bytes_free(bytes);
    }
    OK(mortice_solid_write(brick, "br\xc3\xad" "ck.step", NULL));
    MAKES(mortice_solid_read("br\xc3\xad" "ck.step", NULL, &made), 24);
    FAILS(mortice_solid_read("absent.step", NULL, &made), READ, "absent.step");
    FAILS(mortice_solid_write(brick, "absent/brick.step", NULL), WRITE, "brick.step");
    FAILS(mortice_solid_from_bytes("ISO-10303-21;", 13, "step", NULL, &made), PARSE, "<bytes>");
    FAILS(mortice_solid_from_bytes(NULL, 0, "iges", NULL, &made), FORMAT, "iges");

    const char *row = "{\"linear_pattern\": {\"count\": 3, \"step\": [5, 0, 0], \"of\": {\"file\": \"wedge.obj\"}}}";
    MorticeSolid *wedges = NULL;
    MorticeSolids *pieces = NULL;
    OK(mortice_solid_from_scene(row, fixtures, NULL, &wedges));
    OK(mortice_solid_components(wedges, NULL, &pieces));
    mortice_solid_free(wedges);
    CHECK(mortice_solids_count(pieces) == 3 && mortice_solids_get(pieces, 3) == NULL);
    OK(mortice_solid_clone(mortice_solids_get(pieces, 2), &made));
    mortice_solids_free(pieces);
    CHECK(has_volume(made, 4));
    mortice_solid_free(made);
    FAILS(mortice_solid_from_scene("{\"sphere\": {\"radius\": -1}}", NULL, NULL, &made), PARSE, "sphere.radius");
}

static size_t faces_of_union(const MorticeSolid *a, const MorticeSolid *b, const MorticeOptions *options) {
    OK(mortice_boolean(MORTICE_UNION, a, b, options, &made));
    size_t count = mortice_solid_face_count(made);
    mortice_solid_free(made);
    return count;
}

static void choices(void) {
    MorticeOptions *options = NULL;
    MorticeSolid *other = NULL;
    MorticeBytes *bytes = NULL;
    OK(mortice_options_new(&options));
    OK(mortice_options_set_threads(options, 2));
    OK(mortice_options_set_engine(options, MORTICE_ENGINE_EXACT));
    OK(mortice_options_set_ignore_attributes(options, true));

    OK(mortice_solid_translated(brick, 2.001, 0, 0, &other));
    CHECK(faces_of_union(brick, other, options) == 12);
    OK(mortice_options_set_tolerance(options, 0.01));
    CHECK(faces_of_union(brick, other, options) == 6);
    OK(mortice_options_set_keep_imprints(options, true));
    CHECK(faces_of_union(brick, other, options) == 10);
    OK(mortice_options_set_tolerance(options, 0));
    mortice_solid_free(other);

    // The coarsest circle has 12 sides, and an area of 3. One of 72 sides has 36 sin 5 degrees.
    OK(mortice_solid_cylinder(1, 5, &other));
    OK(mortice_options_set_deflection(options, 1));
    MAKES(mortice_solid_tessellated(other, options, &made), 5 * 3);
    OK(mortice_options_set_angular_deflection(options, PI / 36));
    MAKES(mortice_solid_tessellated(other, options, &made), 5 * 3.13760674);
    mortice_solid_free(other);

    OK(mortice_options_set_fill_holes(options, true));
    OK(mortice_solid_from_triangles(CORNERS, 4, TETRAHEDRON, 3, options, &other));
    CHECK(has_volume(other, 1) && mortice_solid_warning_count(other) == 1);
    CHECK(strstr(mortice_solid_warning(other, 0), "hole") && mortice_solid_warning(other, 1) == NULL);
    mortice_solid_free(other);

    OK(mortice_options_set_ascii(options, true));
    OK(mortice_solid_to_bytes(brick, "stl", options, &bytes));
    CHECK(memcmp(mortice_bytes_data(bytes), "solid", 5) == 0);
    mortice_bytes_free(bytes);

    FAILS(mortice_options_set_tolerance(options, NAN), ARGUMENT, "tolerance");
    FAILS(mortice_options_set_angular_deflection(options, 15), ARGUMENT, "radians");
    FAILS(mortice_options_set_engine(options, 3), ARGUMENT, "engine");
    FAILS(mortice_options_set_threads(options, (size_t)-1), ARGUMENT, "threads");

    OK(mortice_options_set_timeout(options, 1e-9));
    FAILS(mortice_boolean(MORTICE_UNION, brick, ball, options, &made), TIMED_OUT, "deadline");
    OK(mortice_options_set_timeout(options, 1e300));
    MorticeCancellation *cancellation = NULL;
    OK(mortice_cancellation_new(&cancellation));
    OK(mortice_options_set_cancellation(options, cancellation));
    MAKES(mortice_boolean(MORTICE_INTERSECTION, brick, ball, options, &made), PI / 6);
    mortice_cancellation_cancel(cancellation);
    mortice_cancellation_free(cancellation);
    FAILS(mortice_boolean(MORTICE_UNION, brick, ball, options, &made), CANCELLED, "cancelled");
    mortice_options_free(options);
}

static void mistakes(void) {
    const MorticeSolid *operands[] = {brick, NULL};
    made = ball;
    FAILS(mortice_solid_sphere(NAN, &made), ARGUMENT, "radius");
    FAILS(mortice_solid_box(1, 1, INFINITY, &made), ARGUMENT, "size");
    FAILS(mortice_solid_sphere(1, NULL), ARGUMENT, "`out` is NULL");
    FAILS(mortice_solid_read(NULL, NULL, &made), ARGUMENT, "`path` is NULL");
    FAILS(mortice_solid_volume(NULL, &(double){0}), ARGUMENT, "`solid` is NULL");
    FAILS(mortice_boolean(MORTICE_UNION, brick, NULL, NULL, &made), ARGUMENT, "`b` is NULL");
    FAILS(mortice_boolean(-1, brick, ball, NULL, &made), ARGUMENT, "no operation");
    FAILS(mortice_combine(MORTICE_UNION, operands, 2, NULL, &made), ARGUMENT, "`operands[1]` is NULL");
    FAILS(mortice_combine(MORTICE_UNION, operands, (size_t)-1, NULL, &made), ARGUMENT, "cannot have");
    FAILS(mortice_solid_from_triangles(NULL, 4, TETRAHEDRON, 4, NULL, &made), ARGUMENT, "`positions` is NULL");
    FAILS(mortice_solid_classify(brick, ORIGIN, 1, NULL, NULL), ARGUMENT, "`out` is NULL");
    FAILS(mortice_solid_split_by_plane(brick, ORIGIN, ORIGIN, NULL, &made, NULL), ARGUMENT, "normal");
    FAILS(mortice_options_set_ascii(NULL, true), ARGUMENT, "`options` is NULL");
    CHECK(made == ball);
    CHECK(mortice_solid_face_count(NULL) == 0 && mortice_bytes_data(NULL) == NULL);
    mortice_solid_free(NULL);
    mortice_cancellation_cancel(NULL);
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && strchr(mortice_version(), '.') && *mortice_error_message() == '\0');
    OK(mortice_solid_box(2, 3, 4, &brick));
    OK(mortice_solid_sphere(1, &ball));
    primitives_and_profiles();
    motions();
    booleans();
    questions();
    meshes();
    files_and_scenes(argv[1]);
    choices();
    mistakes();
    mortice_solid_free(brick);
    mortice_solid_free(ball);
    return 0;
}
