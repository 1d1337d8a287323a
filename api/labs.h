#pragma once

#include "api/request.h"

/* Turns the request's transaction to the lab that the path names. To a lab's admin, another lab is
 * not found. */
bool kf_enter_lab(kf_request *request, kf_error *error);
