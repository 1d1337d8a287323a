#include "core/analysis/workspace.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/text.h"

#include <assert.h>
#include <string.h>

/* Four 5 MP frames, as screening reads a cycle's extremes and two witnesses twice. Two larger ones
 * stay too, or each stage would decode them again. */
enum { IDLE_PIXELS_MAX = 21 * 1000 * 1000, IDLE_IMAGES_MIN = 2 };

static kf_image_slot *oldest_idle(kf_workspace *workspace) {
    kf_image_slot *oldest = NULL;
    for (kf_image_slot *s = workspace->images; s < workspace->images + KF_IMAGE_SLOTS; s++)
        if (s->image.pixels && !s->holders && (!oldest || s->used_at < oldest->used_at))
            oldest = s;
    return oldest;
}

static bool keeps_too_much(const kf_workspace *workspace) {
    size_t pixels = 0, images = 0;
    for (const kf_image_slot *s = workspace->images; s < workspace->images + KF_IMAGE_SLOTS; s++)
        if (s->image.pixels && !s->holders)
            pixels += (size_t)s->image.width * s->image.height, images++;
    return pixels > IDLE_PIXELS_MAX && images > IDLE_IMAGES_MIN;
}

static kf_image_slot *emptied(kf_image_slot *slot) {
    assert(slot);
    kf_recycle(slot->image.pixels);
    *slot = (kf_image_slot){0};
    return slot;
}

static kf_image_slot *slot_with(kf_workspace *workspace, const char *key) {
    for (kf_image_slot *s = workspace->images; s < workspace->images + KF_IMAGE_SLOTS; s++)
        if (strcmp(s->key, key) == 0)
            return s;
    return NULL;
}

static void image_key(const kf_workspace *workspace, const kf_frame *frame,
                      char key[KF_SHA256_SIZE]) {
    KF_SCOPED_BUFFER text = {0};
    kf_buffer_printf(&text, "%s %s %d", workspace->source.owner, frame->sha256, frame->page);
    kf_sha256(text.data, text.length, key);
}

void kf_image_forget(kf_workspace *workspace, const kf_frame *frame) {
    char key[KF_SHA256_SIZE];
    image_key(workspace, frame, key);
    kf_image_slot *slot = slot_with(workspace, key);
    if (slot && !slot->holders)
        emptied(slot);
}

/* Takes the image's pixels over. */
static kf_image_slot *keep(kf_workspace *workspace, const kf_image *image, const char *key) {
    kf_image_slot *slot = slot_with(workspace, "");
    slot = slot ? slot : emptied(oldest_idle(workspace));
    *slot = (kf_image_slot){*image, workspace, .used_at = ++workspace->image_uses};
    memcpy(slot->key, key, sizeof slot->key);
    return slot;
}

static void drop_excess(kf_workspace *workspace) {
    while (keeps_too_much(workspace))
        emptied(oldest_idle(workspace));
}

typedef struct {
    const kf_source *source;
    const kf_frame *frame;
    char key[KF_SHA256_SIZE];
    kf_image *image;
} decoding;

static void decode(void *both, int which) {
    decoding *d = (decoding *)both + which;
    d->image = d->source->decode_image(d->source->context, d->frame, &(kf_error){0});
}

void kf_images_expect(kf_workspace *workspace, const kf_frame *first, const kf_frame *second) {
    decoding both[] = {{&workspace->source, .frame = first}, {&workspace->source, .frame = second}};
    if (!workspace->source.decodes_on_any_thread || kf_is_same_image(first, second))
        return;
    for (decoding *d = both; d < both + 2; d++) {
        image_key(workspace, d->frame, d->key);
        if (d->frame->lacks_image || slot_with(workspace, d->key))
            return;
    }
    kf_parallel_for(2, decode, both);
    for (decoding *d = both; d < both + 2; d++) {
        if (d->image)
            keep(workspace, d->image, d->key);
        free(d->image);
    }
    drop_excess(workspace);
}

const kf_image *kf_image_hold(kf_workspace *workspace, const kf_frame *frame, kf_error *error) {
    const kf_source *source = &workspace->source;
    if (frame->lacks_image) {
        kf_error_set(error, KF_INVALID, "only one camera's image of %s has come", frame->name);
        return NULL;
    }
    char key[KF_SHA256_SIZE];
    image_key(workspace, frame, key);
    kf_image_slot *slot = slot_with(workspace, key);
    if (!slot) {
        KF_SCOPED kf_image *image = source->decode_image(source->context, frame, error);
        if (!image)
            return NULL;
        slot = keep(workspace, image, key);
    }
    slot->holders++;
    slot->used_at = ++workspace->image_uses;
    return &slot->image;
}

const kf_image *kf_mask_hold(kf_workspace *workspace, const char *sha256, kf_error *error) {
    kf_frame mask = {0};
    kf_text_copy(mask.sha256, sizeof mask.sha256, sha256);
    const kf_image *image = kf_image_hold(workspace, &mask, error);
    if (!image)
        kf_error_prefix(error, "the mask");
    return image;
}

void kf_image_release(const kf_image **image) {
    kf_image_slot *slot = (kf_image_slot *)*image;
    if (!slot)
        return;
    kf_workspace *workspace = slot->workspace;
    slot->holders--;
    *image = NULL;
    drop_excess(workspace);
}

const kf_spline *kf_workspace_spline(kf_workspace *workspace, const kf_image *image) {
    const char *key = "";
    for (const kf_image_slot *s = workspace->images; s < workspace->images + KF_IMAGE_SLOTS; s++)
        key = &s->image == image ? s->key : key;
    kf_spline *spline = workspace->spline;
    if (!spline || spline->width != image->width || spline->height != image->height) {
        kf_spline_free(spline);
        workspace->spline = kf_spline_new(image);
    } else if (!*key || strcmp(key, workspace->spline_key) != 0) {
        kf_spline_refit(spline, image);
    }
    kf_text_copy(workspace->spline_key, sizeof workspace->spline_key, key);
    return workspace->spline;
}

void kf_workspace_forget_reference(kf_workspace *workspace) {
    if (workspace->subsets)
        kf_dic_free(workspace->subsets);
    if (workspace->elements)
        kf_q4_free(workspace->elements);
    workspace->subsets = NULL;
    workspace->elements = NULL;
    kf_image_release(&workspace->reference);
    *workspace->reference_key = '\0';
}

void kf_workspace_forget_survey(kf_workspace *workspace) {
    kf_dic_free(workspace->survey);
    workspace->survey = NULL;
    kf_image_release(&workspace->surveyed);
}

void kf_workspace_clear(kf_workspace *workspace) {
    kf_workspace_forget_survey(workspace);
    kf_spline_free(workspace->spline);
    workspace->spline = NULL;
    kf_workspace_forget_reference(workspace);
    kf_overlay_free(workspace->overlay);
    workspace->overlay = NULL;
    *workspace->overlay_key = '\0';
    kf_field_free(workspace->shape);
    workspace->shape = NULL;
    for (int i = 0; i < KF_IMAGE_SLOTS; i++)
        emptied(&workspace->images[i]);
    kf_free_recycled();
}
