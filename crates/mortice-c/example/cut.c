// Takes one solid from another: cut bracket.step pin.step out.step

#include <mortice.h>
#include <stdio.h>

int main(int argc, char **argv) {
    if (argc != 4) {
        fputs("usage: cut PART TOOL OUT\n", stderr);
        return 2;
    }
    MorticeSolid *part = NULL, *tool = NULL, *result = NULL;
    double volume = 0;

    MorticeStatus status = mortice_solid_read(argv[1], NULL, &part);
    if (status == MORTICE_OK) status = mortice_solid_read(argv[2], NULL, &tool);
    if (status == MORTICE_OK) status = mortice_boolean(MORTICE_DIFFERENCE, part, tool, NULL, &result);
    if (status == MORTICE_OK) status = mortice_solid_volume(result, &volume);
    if (status == MORTICE_OK) status = mortice_solid_write(result, argv[3], NULL);

    if (status == MORTICE_OK) {
        for (size_t index = 0; index < mortice_solid_warning_count(result); index++) {
            fprintf(stderr, "warning: %s\n", mortice_solid_warning(result, index));
        }
        printf("%zu faces, %.3f mm3\n", mortice_solid_face_count(result), volume);
    } else {
        fprintf(stderr, "error: %s\n", mortice_error_message());
    }

    mortice_solid_free(result);
    mortice_solid_free(tool);
    mortice_solid_free(part);
    return status == MORTICE_OK ? 0 : 1;
}
