// SPDX-License-Identifier: MIT
// The unit tests link no GL frontend. To the driver, it looks as if no context were current.
#include <gtest/gtest.h>

#include "mapi/glapi/glapi.h"
#include "mesa/main/errors.h"

void* _mesa_glapi_get_context()
{
    return nullptr;
}

void _mesa_error_no_memory(const char* caller)
{
    ADD_FAILURE() << caller << " raised a GL error with no context current";
}
