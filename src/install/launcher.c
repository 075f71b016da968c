// SPDX-License-Identifier: MIT
// The archive's bin/mygpu. It needs only the C library, and starts the real tool with all that the host lacks.
//
// The archive has a spare of every library that the driver needs, such as libX11 and libdrm. A program must
// keep the host's where there is one, since that may be newer, and the loader has no way to search a folder
// last. So each spare is in a folder of its own, named as the library is, which is searched only if needed.
#define _GNU_SOURCE

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static _Noreturn void fail(const char* what)
{
    fprintf(stderr, "mygpu: %s: %s\n", what, strerror(errno));
    exit(2);
}

static char* join(const char* first, const char* separator, const char* second)
{
    char* joined = NULL;
    if (asprintf(&joined, "%s%s%s", first, separator, second) < 0)
        fail(first);
    return joined;
}

static void search_last(const char* folder)
{
    const char* others = getenv("LD_LIBRARY_PATH");
    setenv("LD_LIBRARY_PATH", others != NULL && *others != '\0' ? join(others, ":", folder) : folder, 1);
}

static void add_missing_libraries(const char* spares)
{
    DIR* listing = opendir(spares);
    if (listing == NULL)
        fail(spares);
    for (const struct dirent* entry = NULL; (entry = readdir(listing)) != NULL;) {
        if (entry->d_name[0] != '.' && dlopen(entry->d_name, RTLD_LAZY) == NULL)
            search_last(join(spares, "/", entry->d_name));
    }
    closedir(listing);
}

int main(int count __attribute__((unused)), char** arguments)
{
    char* self = realpath("/proc/self/exe", NULL);
    if (self == NULL)
        fail("/proc/self/exe");
    const char* home = dirname(dirname(self));
    if (strpbrk(home, ":;") != NULL) {
        fprintf(stderr, "mygpu: the loader cannot be given a folder called %s\n", home);
        return 2;
    }
    add_missing_libraries(join(home, "/", "lib/mygpu/spares"));
    setenv("DRIRC_CONFIGDIR", join(home, "/", "share/mygpu/drirc.d"), 0);
    const char* tool = join(home, "/", "libexec/mygpu");
    execv(tool, arguments);
    fail(tool);
}
