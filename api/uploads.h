/* What the routes that take a file have in common. */
#pragma once

#include "api/request.h"
#include "db/sequences.h"

/* The column mapping in a query, as kf_table_options_load takes it. */
json_t *kf_mapping_from_query(const kf_request *request, kf_error *error);

bool kf_upload_check_not_empty(const kf_draft *upload, kf_error *error);
bool kf_sequence_check_not_archived(const kf_sequence *sequence, kf_error *error);

/* Replacing a file is an edit, which takes the write role, unless the new one only adds to it. */
bool kf_upload_check_may_replace(const kf_request *request, const char *old_sha256,
                                 kf_error *error);
