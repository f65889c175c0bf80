/* The PARI/GP binding: GP objects become text, and results become GP objects. No text is evaluated.
 *
 * GP leaves by longjmp on an error or an interrupt, which must never cross the library's frames. So arguments
 * are converted before the call, interrupts are held during it, and errors are raised after it. */

#include <padicheight.h>
#include <pari/pari.h>
#include <pari/paripriv.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "objects.h"

/* GP objects cannot own a handle, so curves are kept here, by their text. */
static ph_session *session;
static pthread_once_t session_once = PTHREAD_ONCE_INIT;

static void start_session(void) { ph_session_new(&session); }

typedef struct {
    const char *operation, *curve, **inputs, **settings;
    size_t input_count, setting_count;
    atomic_int cancelled;
    int on_gp_thread;
    pthread_t thread;
    ph_result *result;
    ph_status status;
    char message[1024];
} Call;

/* In a sequential parapply PARI calls this thread a worker, although it is the one that hears Ctrl-C. */
static pthread_t gp_thread;

__attribute__((constructor)) static void remember_gp_thread(void) { gp_thread = pthread_self(); }

static int is_interrupted(void *data, const char *stage, double fraction) {
    Call *call = data;
    (void)stage;
    (void)fraction;
    return call->on_gp_thread ? PARI_SIGINT_pending : atomic_load(&call->cancelled);
}

/* Touches nothing of GP's, so it may run on any thread. */
static void *perform(void *data) {
    Call *call = data;
    ph_curve *curve = NULL;
    ph_options *options = NULL;
    pthread_once(&session_once, start_session);
    ph_status status = ph_options_new(0, 0, &options);
    if (status == PH_OK) status = ph_options_set_progress(options, is_interrupted, call);
    for (size_t i = 0; status == PH_OK && i < call->setting_count; i += 2)
        status = ph_options_set(options, call->settings[i], call->settings[i + 1]);
    if (status == PH_OK) status = ph_session_curve_for(session, call->curve, options, &curve);
    if (status == PH_OK && call->operation)
        status = ph_compute(curve, call->operation, call->inputs, call->input_count, options, &call->result);
    if (status != PH_OK) snprintf(call->message, sizeof call->message, "%s", ph_last_error());
    call->status = status;
    ph_options_free(options);
    ph_curve_free(curve);
    return NULL;
}

static void abandon(void *data) {
    Call *call = data;
    atomic_store(&call->cancelled, 1);
    pthread_join(call->thread, NULL);
    ph_result_free(call->result);
}

/* GP stops its parallel workers by cancelling them. So a worker only waits, while another thread is in the library. */
static void perform_beside(Call *call) {
    if (pthread_create(&call->thread, NULL, perform, call) != 0) {
        call->status = PH_ERROR_LIMIT;
        snprintf(call->message, sizeof call->message, "no thread could be started; lower nbthreads");
        return;
    }
    pthread_cleanup_push(abandon, call);
    pthread_join(call->thread, NULL);
    pthread_cleanup_pop(0);
}

/* Takes over the result, and frees it even if GP's stack overflows. */
static GEN answer_of(ph_result *result, GEN T) {
    GEN volatile answer = gen_0;
    pari_CATCH(CATCH_ALL) {
        ph_result_free(result);
        pari_err(0, pari_err_last());
    }
    pari_TRY {
        if (ph_result_note(result)) pari_warn(warner, "padicheight: %s", ph_result_note(result));
        answer = object_of(result, T);
        if (ph_result_details(result)) answer = mkvec2(answer, object_of(ph_result_details(result), T));
    }
    pari_ENDCATCH;
    ph_result_free(result);
    return answer;
}

/* The value of the last setting of that name, or NULL. The others are returned without it. */
static GEN take(GEN *settings, const char *name) {
    GEN value = NULL, rest = cgetg(1, t_VEC);
    for (long i = 1; i < lg(*settings); i += 2)
        if (typ(gel(*settings, i)) == t_STR && !strcmp(GSTR(gel(*settings, i)), name)) value = gel(*settings, i + 1);
        else rest = shallowconcat(rest, vecslice(*settings, i, i + 1));
    *settings = rest;
    return value;
}

static GEN setting(const char *name, GEN value) { return mkvec2(strtoGENstr(name), value); }

/* A prime ideal may be the place, or stand for the prime and the place at once. A column is an element of the field. */
static GEN with_elements(Field *field, GEN settings) {
    GEN all = cgetg(1, t_VEC);
    for (long i = 1; i < lg(settings); i += 2) {
        GEN name = gel(settings, i), value = gel(settings, i + 1);
        const char *word = typ(name) == t_STR ? GSTR(name) : "";
        if (checkprid_i(value)) {
            if (strcmp(word, "place")) all = shallowconcat(all, mkvec2(name, pr_get_p(value)));
            all = shallowconcat(all, setting("place", generators_of(field, value)));
        } else {
            const int is_number = !strcmp(word, "place") || !strcmp(word, "trace");
            all = shallowconcat(all, mkvec2(name, is_number && is_element(field, value) ? basistoalg(field->nf, value) : value));
        }
    }
    return all;
}

static void ask(Call *call, Field *field, GEN settings, GEN inputs) {
    call->input_count = (size_t)lg(inputs) - 1;
    call->setting_count = (size_t)lg(settings) - 1;
    call->inputs = (const char **)new_chunk(call->input_count + 1);
    call->settings = (const char **)new_chunk(call->setting_count + 1);
    for (size_t i = 0; i < call->setting_count; i++) call->settings[i] = text_of(field, gel(settings, i + 1));
    for (size_t i = 0; i < call->input_count; i++) {
        const int was_shared = field->is_shared;
        /* A form is written in x and y, whatever the field is in. */
        if (i == 0 && field->T && !strcmp(call->operation, "integrate")) field->is_shared |= !!strcmp(variable_of(field->T), generator_of(field->T));
        call->inputs[i] = text_of(field, gel(inputs, i + 1));
        field->is_shared = was_shared;
    }
    BLOCK_SIGINT_START
    if (call->on_gp_thread) perform(call); else perform_beside(call);
    BLOCK_SIGINT_END
}

/* With the option native: a polynomial in x, or series in a t that comes before any other variable. */
static GEN native(const char *operation, GEN value) {
    if (!strcmp(operation, "charpoly")) return gtopoly(value, 0);
    if (strcmp(operation, "expand")) {
        pari_warn(warner, "padicheight: the option native has no bearing on %s, and is not used", operation);
        return value;
    }
    return with_values(value, " X Y height integrals lambda iterated ", series_of, varhigher("t", 0));
}

/* `settings` and `options` each alternate names and values; `inputs` is a vector. */
static GEN run(const char *operation, GEN C, GEN settings, GEN inputs, GEN options) {
    if (options && (!is_vec_t(typ(options)) || !odd(lg(options)))) pari_err_TYPE("padicheight [options must be [name, value, ...]]", options);
    if (options) settings = shallowconcat(settings, gtovec(options));
    GEN given = take(&settings, "field"), is_native = take(&settings, "native");
    Field field = field_of(C, given, mkvec2(settings, inputs)), none = {.T = NULL};
    if (field.T) given = strtoGENstr(text_of(&(Field){.T = field.T}, field.T));
    settings = with_elements(&field, settings);
    if (given) settings = shallowconcat(setting("field", strtoGENstr(text_of(&none, given))), settings);
    Call call = {.operation = operation, .curve = curve_text(&field, C), .on_gp_thread = pthread_equal(pthread_self(), gp_thread)};
    ask(&call, &field, settings, inputs);
    if (field.met_columns && (call.status == PH_ERROR_SYNTAX || call.status == PH_ERROR_INVALID)) {
        /* Over a quadratic field, two columns may be two rational points. */
        const char *first = stack_strdup(call.message);
        field.has_columns = 0;
        ask(&call, &field, settings, inputs);
        if (call.status == PH_ERROR_SYNTAX || call.status == PH_ERROR_INVALID) pari_err(e_MISC, "padicheight: %s", first);
    }
    if (call.status != PH_OK) pari_err(e_MISC, "padicheight: %s", call.message);
    if (field.met_shared)
        pari_warn(warner, "padicheight: %s is the variable of the field, but is read here as a coordinate of the curve; give an "
                          "element of the field as a t_POLMOD", variable_of(field.T));
    if (operation) {
        GEN answer = answer_of(call.result, field.T);
        return is_native && !gequal0(is_native) ? native(operation, answer) : answer;
    }
    GEN text = strtoGENstr(call.curve);
    return field.T ? mkvec4(text, mkpolmod(gen_1, field.T), field.nf ? field.nf : gen_0, stoi(field.is_shared)) : mkvec(text);
}

static GEN at(GEN p, GEN n) { return shallowconcat(setting("p", p), setting("prec", n)); }

/* Text is a list as some host prints it, and an integer is the rank. */
static GEN with_generators(GEN settings, GEN V) {
    return typ(V) == t_STR || typ(V) == t_INT ? shallowconcat(settings, setting(typ(V) == t_STR ? "generators" : "rank", V)) : settings;
}

/* The entries of a vector are told apart already, so [P, Q] among them needs no note. Two numbers are one point. */
static GEN generators(GEN V) {
    if (typ(V) == t_STR || typ(V) == t_INT) return cgetg(1, t_VEC);
    if (!is_vec_t(typ(V)) && typ(V) != t_LIST) pari_err_TYPE("padicheight [a vector of divisors is needed]", V);
    GEN entries = gtovec(V);
    int is_point = lg(entries) > 2;
    for (long i = 1; i < lg(entries); i++) is_point &= is_scalar_t(typ(gel(entries, i))) || typ(gel(entries, i)) == t_POL;
    if (is_point) return mkvec(entries);
    for (long i = 1; i < lg(entries); i++)
        if (is_vec_t(typ(gel(entries, i)))) gel(entries, i) = mkvec(gel(entries, i));
    return entries;
}

/* Two numbers are the ends of a range, and any other number of them are the primes themselves. */
static GEN primes_and_digits(GEN R, GEN n) {
    if (is_vec_t(typ(R)) && lg(R) > 1) {
        GEN texts = cgetg(lg(R), t_VEC);
        for (long i = 1; i < lg(R); i++) gel(texts, i) = strtoGENstr(text_of(&(Field){.T = NULL}, gel(R, i)));
        R = strjoin(texts, strtoGENstr(lg(R) == 3 ? ".." : ","));
    }
    return shallowconcat(setting("primes", R), setting("prec", n));
}

#define NONE cgetg(1, t_VEC)
#define ONE(D) mkvec(D)
#define TWO(D, E) mkvec2(D, E)
#define ENTRY(operation, settings, inputs, ...)                           \
    GEN ph_gp_##operation(GEN C, __VA_ARGS__) {                           \
        pari_sp top = avma;                                               \
        return gerepilecopy(top, run(#operation, C, settings, inputs, o)); \
    }

ENTRY(local, at(p, n), TWO(D, E), GEN p, GEN n, GEN D, GEN E, GEN o)
ENTRY(global, at(p, n), TWO(D, E), GEN p, GEN n, GEN D, GEN E, GEN o)
ENTRY(gram, with_generators(at(p, n), V), generators(V), GEN p, GEN n, GEN V, GEN o)
ENTRY(regulator, with_generators(at(p, n), V), generators(V), GEN p, GEN n, GEN V, GEN o)
ENTRY(sweep, with_generators(primes_and_digits(R, n), V), generators(V), GEN R, GEN n, GEN V, GEN o)
ENTRY(symbol, setting("at", q), TWO(D, E), GEN q, GEN D, GEN E, GEN o)
ENTRY(frobenius, at(p, n), NONE, GEN p, GEN n, GEN o)
ENTRY(charpoly, setting("p", p), NONE, GEN p, GEN o)
ENTRY(ordinary, setting("p", p), NONE, GEN p, GEN o)
ENTRY(cup, NONE, NONE, GEN o)
ENTRY(subspace, at(p, n), NONE, GEN p, GEN n, GEN o)
ENTRY(integrals, at(p, n), ONE(D), GEN p, GEN n, GEN D, GEN o)
ENTRY(integrate, at(p, n), TWO(form, D), GEN p, GEN n, GEN form, GEN D, GEN o)
ENTRY(psi, at(p, n), ONE(D), GEN p, GEN n, GEN D, GEN o)
ENTRY(eta, at(p, n), ONE(D), GEN p, GEN n, GEN D, GEN o)
ENTRY(iterated, at(p, n), TWO(P, Q), GEN p, GEN n, GEN P, GEN Q, GEN o)
ENTRY(endomorphisms, NONE, NONE, GEN o)
ENTRY(torsion, NONE, NONE, GEN o)
ENTRY(expand, at(p, n), TWO(D, P), GEN p, GEN n, GEN D, GEN P, GEN o)

/* Triples as the functions here and GP's own take points. A class that is no point stays text. */
static GEN points_of(GEN triples, GEN C) {
    GEN points = shallowcopy(triples);
    for (long i = 1; i < lg(points); i++) {
        GEN triple = gel(points, i);
        if (typ(triple) == t_STR) continue;
        if (isint1(gel(triple, 3))) gel(points, i) = vecslice(triple, 1, 2);
        else if (checkell_i(C) && isintzero(gel(triple, 3))) gel(points, i) = ellinf();
    }
    return points;
}

/* V is the rank, or generators. */
static GEN find_points(const char *operation, GEN C, GEN settings, GEN V, GEN o) {
    GEN answer = run(operation, C, shallowconcat(with_generators(settings, V), setting("coordinates", gen_1)), generators(V), o);
    GEN record = with_values(typ(answer) == t_VEC ? gel(answer, 1) : answer, " points extra generators ", points_of, C);
    return typ(answer) == t_VEC ? mkvec2(record, gel(answer, 2)) : record;
}

GEN ph_gp_points(GEN C, GEN V, GEN o) {
    pari_sp top = avma;
    return gerepilecopy(top, find_points("points", C, NONE, V, o));
}

GEN ph_gp_chabauty(GEN C, GEN p, GEN n, GEN V, GEN o) {
    pari_sp top = avma;
    return gerepilecopy(top, find_points("chabauty", C, at(p, n), V, o));
}

GEN ph_gp_generators(GEN C, GEN V, GEN o) {
    pari_sp top = avma;
    return gerepilecopy(top, find_points("generators", C, NONE, V, o));
}

GEN ph_gp_reduce(GEN C, GEN D, GEN o) {
    pari_sp top = avma;
    GEN class = gel(points_of(mkvec(run("reduce", C, setting("coordinates", gen_1), ONE(D), o)), C), 1);
    return gerepilecopy(top, checkell_i(C) && typ(class) == t_STR ? ellinf() : class);
}

GEN ph_gp_order(GEN C, GEN D, GEN o) {
    pari_sp top = avma;
    GEN order = run("order", C, NONE, ONE(D), o);
    return gerepilecopy(top, typ(order) == t_STR ? mkoo() : order);
}

GEN ph_gp_init(GEN C) {
    pari_sp top = avma;
    return gerepilecopy(top, run(NULL, C, NONE, NONE, NULL));
}

/* Whether the running PARI has the series and the threads of the headers. Its objects and globals differ otherwise. */
int ph_gp_fits(void) {
    return paricfg_version_code >> PARI_VERSION_SHIFT == PARI_VERSION_CODE >> PARI_VERSION_SHIFT &&
           !strcmp(paricfg_mt_engine, PARI_MT_ENGINE);
}
