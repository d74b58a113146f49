// mortice: Boolean operations on solids. Lengths are millimetres, and angles are radians.
//
// Errors     A function that can fail returns a MorticeStatus. On failure it leaves its outputs as they were, and
//            mortice_error_message() says why.
// Ownership  A handle that comes back through a pointer to a pointer is yours: give it once to the _free function of
//            its type, which also takes NULL. No other function takes a handle over, or keeps a pointer that you
//            pass. A const pointer that comes back is borrowed, and lasts as long as its handle.
// Pointers   Each must be NULL or valid, and an array as long as its count says. NULL options are the defaults. Any
//            other NULL is MORTICE_ERROR_ARGUMENT, unless its count is 0 or the function says otherwise. A function
//            with no status returns 0 or NULL for it.
// Text       It is UTF-8 and ends in a NUL. On Unix a path may be any bytes.
// Threads    Any number of threads may use a handle at once through const pointers. A solid never changes.

#ifndef MORTICE_H
#define MORTICE_H

// Written by cbindgen. To refresh it: MORTICE_WRITE_HEADER=1 cargo test -p mortice-c --test header

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The contents of a file.
typedef struct MorticeBytes MorticeBytes;

// A switch that any thread can throw, to cancel the calls whose options hold it.
typedef struct MorticeCancellation MorticeCancellation;

// Choices for reading, combining and writing.
typedef struct MorticeOptions MorticeOptions;

// The closed polygons of a slice. Seen from where the normal points, the material is on their left.
typedef struct MorticeOutlines MorticeOutlines;

// A plane region within a chain of lines and arcs, in either winding. A line closes the chain. It is checked when it
// is extruded or revolved.
typedef struct MorticeProfile MorticeProfile;

// A region of space: a B-rep with true surfaces, or a mesh, of any number of pieces.
typedef struct MorticeSolid MorticeSolid;

// A list of solids.
typedef struct MorticeSolids MorticeSolids;

// MORTICE_OK, or a MORTICE_ERROR. Later versions may add more.
typedef int32_t MorticeStatus;

// MORTICE_UNION, MORTICE_INTERSECTION, MORTICE_DIFFERENCE or MORTICE_XOR.
typedef int32_t MorticeOperation;

// Where a point is: MORTICE_INSIDE, MORTICE_BOUNDARY or MORTICE_OUTSIDE.
typedef int32_t MorticeLocation;

// Which engine combines meshes: a MORTICE_ENGINE.
typedef int32_t MorticeEngine;

// Inside any operand.
#define MORTICE_UNION 0

// Inside every operand.
#define MORTICE_INTERSECTION 1

// Inside the first operand, and none of the others.
#define MORTICE_DIFFERENCE 2

// Inside an odd number of operands.
#define MORTICE_XOR 3

// In the material.
#define MORTICE_INSIDE 0

// Within the tolerance of the boundary.
#define MORTICE_BOUNDARY 1

// Outside, or in a void.
#define MORTICE_OUTSIDE 2

// The library's choice, which is always exact.
#define MORTICE_ENGINE_AUTO 0

// Exact predicates. Operands may intersect themselves.
#define MORTICE_ENGINE_EXACT 1

// Casts edges as rays, and trusts that no operand intersects itself.
#define MORTICE_ENGINE_FAST 2

// Done. An empty result is done.
#define MORTICE_OK 0

// A pointer is NULL, or a number or a choice is out of range.
#define MORTICE_ERROR_ARGUMENT 1

// A file could not be opened or read.
#define MORTICE_ERROR_READ 2

// The contents of a file, or a scene, could not be understood.
#define MORTICE_ERROR_PARSE 3

// The format is unknown, or cannot hold the solid.
#define MORTICE_ERROR_FORMAT 4

// The faces or triangles bound no valid solid: they have a hole, for instance.
#define MORTICE_ERROR_INVALID 5

// The operation could not be done.
#define MORTICE_ERROR_FAILED 6

// A file could not be written. An existing file is as it was.
#define MORTICE_ERROR_WRITE 7

// The call was cancelled.
#define MORTICE_ERROR_CANCELLED 8

// The call ran past its timeout.
#define MORTICE_ERROR_TIMED_OUT 9

// A bug in mortice stopped the call. Your handles are still good.
#define MORTICE_ERROR_INTERNAL 10

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library that is running, such as "0.1.0".
const char *mortice_version(void);

// A Boolean of two solids. The result is a B-rep if both are, and otherwise a mesh.
MorticeStatus mortice_boolean(MorticeOperation operation,
                              const struct MorticeSolid *a,
                              const struct MorticeSolid *b,
                              const struct MorticeOptions *options,
                              struct MorticeSolid **out);

// A Boolean of any number of solids at once, which is much quicker than a chain of pairs. With none, it is empty.
MorticeStatus mortice_combine(MorticeOperation operation,
                              const struct MorticeSolid *const *operands,
                              size_t count,
                              const struct MorticeOptions *options,
                              struct MorticeSolid **out);

// Cuts a solid by a plane. `above` gets the side that the normal points to, and `below` the rest. Either may be NULL.
MorticeStatus mortice_solid_split_by_plane(const struct MorticeSolid *solid,
                                           const double point[3],
                                           const double normal[3],
                                           const struct MorticeOptions *options,
                                           struct MorticeSolid **above,
                                           struct MorticeSolid **below);

// Reads a file in the format that its extension names, or evaluates a scene file. Several solids give their union.
MorticeStatus mortice_solid_read(const char *path, const struct MorticeOptions *options, struct MorticeSolid **out);

// Writes a file in the format that its extension names. A B-rep is tessellated for a mesh format.
MorticeStatus mortice_solid_write(const struct MorticeSolid *solid,
                                  const char *path,
                                  const struct MorticeOptions *options);

// Evaluates a scene from its JSON text. Relative paths in it start at `folder`, or at the current one if that is NULL.
MorticeStatus mortice_solid_from_scene(const char *json,
                                       const char *folder,
                                       const struct MorticeOptions *options,
                                       struct MorticeSolid **out);

// Reads the contents of a file. `format` is "step", "brep", "stl", "obj", "ply", "off", "3mf", "glb", "gltf",
// "mortice" or "csg".
MorticeStatus mortice_solid_from_bytes(const void *data,
                                       size_t size,
                                       const char *format,
                                       const struct MorticeOptions *options,
                                       struct MorticeSolid **out);

// The contents of a file in one of those formats, except "csg". "mortice" holds the solid bit for bit.
MorticeStatus mortice_solid_to_bytes(const struct MorticeSolid *solid,
                                     const char *format,
                                     const struct MorticeOptions *options,
                                     struct MorticeBytes **out);

// The first byte. No NUL follows the last.
const uint8_t *mortice_bytes_data(const struct MorticeBytes *bytes);

// The number of bytes.
size_t mortice_bytes_size(const struct MorticeBytes *bytes);

// Frees bytes.
void mortice_bytes_free(struct MorticeBytes *bytes);

// Why this thread's last failed call failed, or "" if none has. The text lasts until its next failure.
const char *mortice_error_message(void);

// Whether this thread's last failure has a place in space. If so, it is stored in `position`, unless that is NULL.
bool mortice_error_position(double position[3]);

// The volume. A B-rep is measured on its true surfaces.
MorticeStatus mortice_solid_volume(const struct MorticeSolid *solid, double *out);

// The area of the boundary.
MorticeStatus mortice_solid_area(const struct MorticeSolid *solid, double *out);

// The least x, y and z, and then the greatest. For an empty solid the least are infinity, and the greatest -infinity.
MorticeStatus mortice_solid_bounds(const struct MorticeSolid *solid, double out[6]);

// The number of faces of a B-rep, or of triangles of a mesh.
size_t mortice_solid_face_count(const struct MorticeSolid *solid);

// Says where each of `count` points is. `points` has x, y and z for each, and `out` room for as many locations.
MorticeStatus mortice_solid_classify(const struct MorticeSolid *solid,
                                     const double *points,
                                     size_t count,
                                     const struct MorticeOptions *options,
                                     MorticeLocation *out);

// MORTICE_OK if it is a valid solid, in which no faces cross. Otherwise MORTICE_ERROR_INVALID, with a line of the
// message for each fault, and the position of the first.
MorticeStatus mortice_solid_check(const struct MorticeSolid *solid, const struct MorticeOptions *options);

// The solid within some triangles. `positions` has x, y and z for each vertex, and `triangles` three indices for each
// triangle, counter-clockwise seen from outside. Vertices at one position are one, and cracks are closed with a warning.
MorticeStatus mortice_solid_from_triangles(const double *positions,
                                           size_t vertex_count,
                                           const uint32_t *triangles,
                                           size_t triangle_count,
                                           const struct MorticeOptions *options,
                                           struct MorticeSolid **out);

// The solid as a mesh, within the options' deflection. A mesh stays as it is.
MorticeStatus mortice_solid_tessellated(const struct MorticeSolid *solid,
                                        const struct MorticeOptions *options,
                                        struct MorticeSolid **out);

// Lends the arrays of a mesh, laid out as mortice_solid_from_triangles takes them. Any output may be NULL.
// A B-rep has none: tessellate it first.
MorticeStatus mortice_solid_triangles(const struct MorticeSolid *solid,
                                      const double **positions,
                                      size_t *vertex_count,
                                      const uint32_t **triangles,
                                      size_t *triangle_count);

// The solid moved by (x, y, z).
MorticeStatus mortice_solid_translated(const struct MorticeSolid *solid,
                                       double x,
                                       double y,
                                       double z,
                                       struct MorticeSolid **out);

// The solid turned counter-clockwise around the axis from the origin to (x, y, z).
MorticeStatus mortice_solid_rotated(const struct MorticeSolid *solid,
                                    double x,
                                    double y,
                                    double z,
                                    double radians,
                                    struct MorticeSolid **out);

// The solid scaled from the origin by a factor along each axis.
MorticeStatus mortice_solid_scaled(const struct MorticeSolid *solid,
                                   double x,
                                   double y,
                                   double z,
                                   struct MorticeSolid **out);

// The solid reflected in the plane through the origin whose normal is (x, y, z).
MorticeStatus mortice_solid_mirrored(const struct MorticeSolid *solid,
                                     double x,
                                     double y,
                                     double z,
                                     struct MorticeSolid **out);

// The solid under an invertible 4 by 4 matrix, given row by row. The last row is 0, 0, 0, 1.
MorticeStatus mortice_solid_transformed(const struct MorticeSolid *solid,
                                        const double matrix[16],
                                        struct MorticeSolid **out);

// The default options.
MorticeStatus mortice_options_new(struct MorticeOptions **out);

// Frees options.
void mortice_options_free(struct MorticeOptions *options);

// Sets the distance under which two entities are one. 0, the default, follows the operands' size.
MorticeStatus mortice_options_set_tolerance(struct MorticeOptions *options, double tolerance);

// Sets the largest distance between a surface and its tessellation. 0, the default, follows the solid's size.
MorticeStatus mortice_options_set_deflection(struct MorticeOptions *options, double deflection);

// Sets how far a curve or face may turn along one edge of its tessellation: from pi / 360 to pi. 0, the default, is
// pi / 12, or more if the deflection is coarse.
MorticeStatus mortice_options_set_angular_deflection(struct MorticeOptions *options, double radians);

// Chooses the engine for meshes.
MorticeStatus mortice_options_set_engine(struct MorticeOptions *options, MorticeEngine engine);

// Whether the holes of a mesh are spanned with triangles as it is read or made. By default it is refused.
MorticeStatus mortice_options_set_fill_holes(struct MorticeOptions *options, bool fill);

// Whether the faces of a B-rep result stay divided where those of different operands are flush. By default they merge.
MorticeStatus mortice_options_set_keep_imprints(struct MorticeOptions *options, bool keep);

// Whether the colours, materials and other attributes of meshes are left out. By default they are kept.
MorticeStatus mortice_options_set_ignore_attributes(struct MorticeOptions *options, bool ignore);

// Whether STL and PLY are written as text. By default they are binary.
MorticeStatus mortice_options_set_ascii(struct MorticeOptions *options, bool ascii);

// Starts up to 1024 threads, which the calls with these options share. With 0, the default, they use the library's
// own: one for each core. Results do not depend on it.
MorticeStatus mortice_options_set_threads(struct MorticeOptions *options, size_t count);

// Gives each call so many seconds, after which it returns MORTICE_ERROR_TIMED_OUT. 0, the default, is no limit.
MorticeStatus mortice_options_set_timeout(struct MorticeOptions *options, double seconds);

// Has calls return MORTICE_ERROR_CANCELLED once this switch is thrown. It replaces any earlier one. The options share
// the switch, so either handle may be freed first.
MorticeStatus mortice_options_set_cancellation(struct MorticeOptions *options,
                                               const struct MorticeCancellation *cancellation);

// A switch that has not been thrown.
MorticeStatus mortice_cancellation_new(struct MorticeCancellation **out);

// Frees a switch.
void mortice_cancellation_free(struct MorticeCancellation *cancellation);

// Cancels the calls that are running, and all later ones. It only sets a flag, so a signal handler may call it.
void mortice_cancellation_cancel(const struct MorticeCancellation *cancellation);

// The solid with nothing in it.
MorticeStatus mortice_solid_empty(struct MorticeSolid **out);

// The box from the origin to the corner (x, y, z).
MorticeStatus mortice_solid_box(double x, double y, double z, struct MorticeSolid **out);

// The ball around the origin.
MorticeStatus mortice_solid_sphere(double radius, struct MorticeSolid **out);

// The cylinder on the z axis, from z = 0 to `height`.
MorticeStatus mortice_solid_cylinder(double radius, double height, struct MorticeSolid **out);

// The cone on the z axis, from z = 0 to `height`. One radius may be 0.
MorticeStatus mortice_solid_cone(double bottom_radius, double top_radius, double height, struct MorticeSolid **out);

// The ring around the z axis, centred on the origin.
MorticeStatus mortice_solid_torus(double major_radius, double minor_radius, struct MorticeSolid **out);

// A chain that begins at (x, y).
MorticeStatus mortice_profile_new(double x, double y, struct MorticeProfile **out);

// The disc around (x, y).
MorticeStatus mortice_profile_circle(double x, double y, double radius, struct MorticeProfile **out);

// Frees a profile.
void mortice_profile_free(struct MorticeProfile *profile);

// Goes straight on to (x, y).
MorticeStatus mortice_profile_line_to(struct MorticeProfile *profile, double x, double y);

// Goes on along the arc that passes through one point to (x, y).
MorticeStatus mortice_profile_arc_to(struct MorticeProfile *profile,
                                     double through_x,
                                     double through_y,
                                     double x,
                                     double y);

// The B-rep that a profile sweeps from the xy plane to z = `height`.
MorticeStatus mortice_profile_extrude(const struct MorticeProfile *profile,
                                      double height,
                                      const struct MorticeOptions *options,
                                      struct MorticeSolid **out);

// The B-rep that a profile sweeps around the z axis, from the xz plane through at most 2 pi. The profile's x is the
// radius, and its y the height.
MorticeStatus mortice_profile_revolve(const struct MorticeProfile *profile,
                                      double radians,
                                      const struct MorticeOptions *options,
                                      struct MorticeSolid **out);

// A solid's outlines in a plane, within the options' deflection. Where faces lie in the plane, the slice is of the
// material that the normal points into.
MorticeStatus mortice_solid_slice(const struct MorticeSolid *solid,
                                  const double point[3],
                                  const double normal[3],
                                  const struct MorticeOptions *options,
                                  struct MorticeOutlines **out);

// The number of outlines.
size_t mortice_outlines_count(const struct MorticeOutlines *outlines);

// The number of corners of one outline, or 0 past the last.
size_t mortice_outlines_point_count(const struct MorticeOutlines *outlines, size_t index);

// The x, y and z of each of those corners, or NULL past the last outline. The first corner is not repeated.
const double *mortice_outlines_points(const struct MorticeOutlines *outlines, size_t index);

// The area of one outline, which is negative for a hole, or 0 past the last.
double mortice_outlines_area(const struct MorticeOutlines *outlines, size_t index);

// Frees outlines.
void mortice_outlines_free(struct MorticeOutlines *outlines);

// Frees a solid. Solids that were made from it stay good.
void mortice_solid_free(struct MorticeSolid *solid);

// Another handle to the same solid. It is cheap, since they share their data.
MorticeStatus mortice_solid_clone(const struct MorticeSolid *solid, struct MorticeSolid **out);

// Whether it is a mesh, and not a B-rep.
bool mortice_solid_is_mesh(const struct MorticeSolid *solid);

// Whether it has no faces.
bool mortice_solid_is_empty(const struct MorticeSolid *solid);

// The number of things that were mended, assumed or skipped on the way to this solid.
size_t mortice_solid_warning_count(const struct MorticeSolid *solid);

// One of them, or NULL past the last.
const char *mortice_solid_warning(const struct MorticeSolid *solid, size_t index);

// Its separate pieces, each with its voids.
MorticeStatus mortice_solid_components(const struct MorticeSolid *solid,
                                       const struct MorticeOptions *options,
                                       struct MorticeSolids **out);

// The number of solids in a list.
size_t mortice_solids_count(const struct MorticeSolids *solids);

// One of them, or NULL past the last. Clone it to keep it longer than the list.
const struct MorticeSolid *mortice_solids_get(const struct MorticeSolids *solids, size_t index);

// Frees a list, with its solids.
void mortice_solids_free(struct MorticeSolids *solids);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* MORTICE_H */
