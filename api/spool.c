#include "api/spool.h"

#include "base/memory.h"

#include <libdeflate.h>
#include <string.h>
#include <unistd.h>

enum { IN_MEMORY_BYTES = 4 << 20, PIECE_BYTES = 1 << 20 };

bool kf_spool_add(kf_spool *spool, const void *bytes, size_t length, kf_error *error) {
    kf_buffer_append(&spool->memory, bytes, length);
    if (!spool->file && spool->memory.length <= IN_MEMORY_BYTES)
        return true;
    bool added = (spool->file || (spool->file = kf_draft_new(error))) &&
                 kf_draft_write(spool->file, spool->memory.data, spool->memory.length, error);
    kf_buffer_free(&spool->memory);
    return added;
}

bool kf_spool_finish(kf_spool *spool, kf_mapping *bytes, kf_error *error) {
    if (spool->file && !kf_draft_finish(spool->file, error))
        return false;
    *bytes =
        spool->file ? spool->file->bytes : (kf_mapping){spool->memory.data, spool->memory.length};
    return true;
}

void kf_spool_free(kf_spool *spool) {
    kf_buffer_free(&spool->memory);
    kf_draft_free(spool->file);
    spool->file = NULL;
}

typedef struct {
    kf_spool spool;
    kf_part_writer *write;
    void *state;
    kf_buffer begun; /* written, and still to be sent */
} body;

static bool write_piece(body *b, kf_buffer *piece) {
    bool more = true;
    while (more && piece->length < PIECE_BYTES)
        more = b->write(b->state, piece);
    if (b->spool.file)
        kf_mapping_let_go(&b->spool.file->bytes);
    return more;
}

static kf_stream_state next_piece(kf_request *request, void *state, kf_buffer *piece) {
    (void)request;
    body *b = state;
    if (b->begun.length) {
        kf_buffer_free(piece);
        *piece = b->begun;
        b->begun = (kf_buffer){0};
    }
    return write_piece(b, piece) ? KF_STREAM_MORE : KF_STREAM_END;
}

static void body_free(void *state) {
    body *b = state;
    kf_spool_free(&b->spool);
    kf_buffer_free(&b->begun);
    free(b->state);
    free(b);
}

/* Of what the body is made from, as its own bytes are not known until they have been sent. */
static void add_tag(kf_request *request, const body *b) {
    char source[KF_SHA256_SIZE];
    if (b->spool.file)
        memcpy(source, b->spool.file->sha256, sizeof source);
    else
        kf_sha256(b->spool.memory.data, b->spool.memory.length, source);
    kf_reply_header(request, "ETag", "\"%.32s%08x\"", source,
                    libdeflate_crc32(0, b->begun.data, b->begun.length));
}

/* A part's reply states the length of the whole, so the whole is written to a file first. */
static bool reply_part(kf_request *request, const char *content_type, body *b, kf_error *error) {
    kf_draft *whole = kf_draft_new(error);
    bool written = whole && kf_draft_write(whole, b->begun.data, b->begun.length, error);
    for (bool more = true; written && more;) {
        b->begun.length = 0;
        more = write_piece(b, &b->begun);
        written = kf_draft_write(whole, b->begun.data, b->begun.length, error);
    }
    written = written && kf_reply_descriptor(request, content_type, dup(whole->descriptor), error);
    kf_draft_free(whole);
    body_free(b);
    return written;
}

bool kf_reply_from_spool(kf_request *request, const char *content_type, kf_spool *spool,
                         kf_part_writer *write, void *state, kf_error *error) {
    body *b = kf_alloc(1, sizeof *b);
    *b = (body){.spool = *spool, .write = write, .state = state};
    *spool = (kf_spool){0};
    if (!write_piece(b, &b->begun)) {
        kf_reply_buffer(request, 200, content_type, &b->begun);
        body_free(b);
        return true;
    }
    add_tag(request, b);
    if (kf_header(request, "Range"))
        return reply_part(request, content_type, b, error);
    kf_reply_header(request, "Accept-Ranges", "bytes");
    return kf_reply_stream(request, content_type, next_piece, b, body_free);
}
