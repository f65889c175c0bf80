/* Every operation through the C interface, and every way to read a result. */
#include <padicheight.h>

#include "operations.h"

static ph_result *compute(size_t index, const char *option) {
    ph_curve *curve;
    ph_options *options;
    ph_result *result;
    const char *const *inputs = OPERATIONS[index].inputs;
    CHECK(ph_curve_new(OPERATIONS[index].curve, &curve) == PH_OK);
    CHECK(ph_options_new((uint64_t)OPERATIONS[index].p, 5, &options) == PH_OK);
    if (!strcmp(OPERATIONS[index].operation, "symbol")) CHECK(ph_options_set(options, "at", "3") == PH_OK);
    if (!strcmp(OPERATIONS[index].operation, "sweep")) CHECK(ph_options_set(options, "primes", "11..13") == PH_OK);
    CHECK(!option || ph_options_set(options, option, "true") == PH_OK);
    CHECK(ph_compute(curve, OPERATIONS[index].operation, inputs, (size_t)(!!inputs[0] + !!inputs[1]), options, &result) == PH_OK);
    ph_options_free(options);
    ph_curve_free(curve);
    return result;
}

static void typed_functions(void) {
    ph_curve *curve;
    ph_divisor *divisor;
    ph_options *options;
    ph_result *height, *regulator, *empty;
    CHECK(ph_curve_new(ELLIPTIC, &curve) == PH_OK && ph_curve_genus(curve) == 1);
    CHECK(ph_divisor_new(curve, GENERATOR, &divisor) == PH_OK && ph_options_new(13, 5, &options) == PH_OK);
    const ph_divisor *generators[] = {divisor};
    CHECK(ph_global_height(curve, divisor, divisor, options, &height) == PH_OK);
    CHECK(ph_regulator(curve, generators, 1, options, &regulator) == PH_OK);
    CHECK(ph_regulator(curve, NULL, 0, options, &empty) == PH_OK);
    CHECK(!strcmp(ph_result_text(height), GLOBAL) && !strcmp(ph_result_text(regulator), GLOBAL));
    CHECK(!strcmp(ph_result_text(empty), "1 + O(13^5)"));
    ph_result_free(height);
    ph_result_free(regulator);
    ph_result_free(empty);
    ph_options_free(options);
    ph_divisor_free(divisor);
    ph_curve_free(curve);
}

/* The curve is read over the field of the options, and an element's coefficients are its items. */
static void over_a_field(void) {
    const char *text = "x^5 + (-4*a + 1)*x^4 + (6*a - 18)*x^3 + (20*a - 30)*x^2 + (-52*a - 8)*x + (-80*a + 68)";
    const char *inputs[] = {"(-a - 2, 10*a + 14) - (2, -10*a + 6)", "(-2*a - 1, 26*a - 8) - (-2*a - 2, -30*a - 14)"};
    ph_session *session;
    ph_curve *curve;
    ph_options *options;
    ph_result *element;
    CHECK(ph_session_new(&session) == PH_OK && ph_options_new(5, 2, &options) == PH_OK);
    CHECK(ph_options_set(options, "field", "a^2 + 2") == PH_OK && ph_options_set(options, "trace", "none") == PH_OK);
    CHECK(ph_session_curve_for(session, text, NULL, &curve) != PH_OK);
    CHECK(ph_session_curve_for(session, text, options, &curve) == PH_OK);
    CHECK(ph_compute(curve, "local", inputs, 2, options, &element) == PH_OK);
    CHECK(ph_result_kind(element) == PH_KIND_POLYNOMIAL && ph_result_length(element) == 2);
    CHECK(!strcmp(ph_result_text(ph_result_item(element, 1)), "2*5^-1 + 3 + 5 + O(5^2)"));
    ph_result_free(element);
    ph_curve_free(curve);
    ph_options_free(options);
    CHECK(ph_options_new(13, 2, &options) == PH_OK && ph_options_set(options, "field", "a^2 + 2") == PH_OK);
    CHECK(ph_session_curve_for(session, ELLIPTIC, options, &curve) == PH_OK);
    inputs[0] = GENERATOR;
    CHECK(ph_compute(curve, "regulator", inputs, 1, options, &element) == PH_OK);
    CHECK(!strcmp(ph_result_text(element), "11*13 + O(13^2)"));
    ph_result_free(element);
    ph_options_free(options);
    ph_curve_free(curve);
    ph_session_free(session);
}

int main(void) {
    for (size_t index = 0; index < OPERATION_COUNT; index++) {
        ph_result *result = compute(index, NULL);
        if (!strstr(ph_result_text(result), OPERATIONS[index].expected)) {
            fprintf(stderr, "%s gave %s\n", OPERATIONS[index].operation, ph_result_text(result));
            return 1;
        }
        ph_result_free(result);
    }
    typed_functions();
    over_a_field();
    CHECK(ph_operation_takes("regulator", "rank") && !ph_operation_takes("cup", "rank") && !ph_operation_takes(NULL, NULL));

    ph_result *height = compute(0, "explain");
    CHECK(ph_result_kind(height) == PH_KIND_PADIC && ph_result_prime(height) == 11 && !ph_result_note(height));
    CHECK(ph_result_valuation(height) == -1 && ph_result_precision(height) == 5);
    CHECK(atol(ph_result_unit(height)) == 6 + 7 * 11 + 6 * 121 + 2 * 1331 + 4 * 161051);
    CHECK(strstr(ph_result_json(height), "\"valuation\":-1"));
    const ph_result *details = ph_result_details(height), *order = ph_result_item(details, 0);
    CHECK(ph_result_kind(details) == PH_KIND_RECORD && !ph_result_item(details, ph_result_length(details)));
    CHECK(!strcmp(ph_result_name(order), "jacobian_order") && ph_result_kind(order) == PH_KIND_RATIONAL);
    CHECK(ph_result_kind(ph_result_item(details, 1)) == PH_KIND_MATRIX);
    CHECK(ph_result_note_kind(height, 0) == PH_NOTE_NONE);
    ph_result_free(height);

    ph_result *noted = compute(0, "integral");
    CHECK(ph_result_note_kind(noted, 0) == PH_NOTE_UNUSED_OPTION && ph_result_note_kind(noted, 1) == PH_NOTE_NONE);
    CHECK(strstr(ph_result_note(noted), "integral"));
    ph_result_free(noted);
    return 0;
}
