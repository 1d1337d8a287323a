#include "server/command.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { VARIABLE_SIZE = 80 };

/* The entry itself, or if it closes a table the first of the next; NULL at the very end. */
static const kf_option *entry_at(const kf_option *option) {
    while (option && !option->name)
        option = option->more;
    return option;
}

#define FOR_EACH(option, table) \
    for (const kf_option *(option) = entry_at(table); (option); (option) = entry_at((option) + 1))

static const char *variable_of(const kf_option *option, char variable[VARIABLE_SIZE]) {
    snprintf(variable, VARIABLE_SIZE, "KFIELD_%s", option->name);
    for (char *c = variable; *c; c++)
        *c = *c == '-' ? '_' : toupper(*c);
    return variable;
}

static void print_help(const kf_option *options, const char *about, const char *command) {
    printf("Usage: kfield %s [OPTION...]", command);
    FOR_EACH(option, options) {
        if (option->positional)
            printf(" %s", option->value_name);
    }
    printf("\n\n%s\n\n", about);
    FOR_EACH(option, options) {
        char usage[80];
        snprintf(usage, sizeof usage, "--%s %s", option->name,
                 option->value_name ? option->value_name : "");
        printf("  %-26s %s", option->positional ? option->value_name : usage, option->help);
        double number = option->integer ? *option->integer : option->number ? *option->number : NAN;
        if (option->text && *option->text && **option->text)
            printf(" (default %s)", *option->text);
        else if (!isnan(number))
            printf(" (default %.10g)", number);
        putchar('\n');
    }
    puts("\nEach option is also a variable: --some-name is KFIELD_SOME_NAME. The option wins.");
}

static bool set_flag(bool *flag, const char *source, const char *value, kf_error *error) {
    *flag = !strcmp(value, "1") || !strcmp(value, "true") || !strcmp(value, "yes");
    return *flag || !strcmp(value, "0") || !strcmp(value, "false") || !strcmp(value, "no") ||
           kf_fail(error, KF_INVALID, "%s must be true or false, not \"%s\".", source, value);
}

static bool set(const kf_option *option, const char *source, const char *value, kf_error *error) {
    if (option->text) {
        *option->text = value;
        return true;
    }
    if (option->flag)
        return set_flag(option->flag, source, value, error);
    char *end;
    double number = strtod(value, &end);
    if (end == value || *end || !isfinite(number) ||
        (option->integer && (number != floor(number) || fabs(number) > 2147483647)))
        return kf_fail(error, KF_INVALID, "%s must be a %snumber, not \"%s\".", source,
                       option->integer ? "whole " : "", value);
    if (option->min != option->max && (number < option->min || number > option->max))
        return kf_fail(error, KF_INVALID, "%s must be from %.10g to %.10g, not %s.", source,
                       option->min, option->max, value);
    if (option->integer)
        *option->integer = (int)number;
    else if (option->number)
        *option->number = number;
    return true;
}

static const kf_option *named(const kf_option *options, const char *name, size_t length) {
    FOR_EACH(option, options) {
        if (strlen(option->name) == length && !strncmp(option->name, name, length))
            return option;
    }
    return NULL;
}

static const kf_option *positional(const kf_option *options, int place) {
    FOR_EACH(option, options) {
        if (option->positional && place-- == 0)
            return option;
    }
    return NULL;
}

bool kf_options_read(const kf_option *options, const char *about, int argc, char **argv,
                     kf_error *error) {
    for (int i = 1; i < argc; i++)
        if (!strcmp(argv[i], "--help") || !strcmp(argv[i], "-h")) {
            print_help(options, about, argv[0]);
            exit(0);
        }
    char source[VARIABLE_SIZE];
    FOR_EACH(option, options) {
        const char *value = getenv(variable_of(option, source));
        if (value && *value && !set(option, source, value, error))
            return false;
    }
    for (int i = 1, place = 0; i < argc; i++) {
        const char *word = argv[i], *value = word;
        bool is_named = !strncmp(word, "--", 2);
        int length = (int)strcspn(word, "=");
        const kf_option *option =
            is_named ? named(options, word + 2, length - 2) : positional(options, place++);
        if (!option)
            return kf_fail(error, KF_INVALID, "%.*s is not known here; see `kfield %s --help`.",
                           length, word, argv[0]);
        if (is_named)
            value = word[length] ? word + length + 1 : option->flag ? "1" : argv[++i];
        snprintf(source, sizeof source, "--%s", option->name);
        if (!value)
            return kf_fail(error, KF_INVALID, "%s needs a value.", source);
        if (!set(option, source, value, error))
            return false;
    }
    return true;
}
