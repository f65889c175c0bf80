/* GP's objects as the library's text, and its results as GP's objects. Only padicheight_gp.c includes this. */

/* The number field of a request, and how objects are read over it. */
typedef struct {
    GEN T, nf;       /* Its polynomial, and its nfinit. Either may be NULL. */
    int is_shared;   /* Whether the variable of T is a coordinate of the curve too, and so stays that. */
    int has_columns; /* Whether a column inside a vector is an element, on the integral basis. */
    int met_columns, met_shared;
} Field;

typedef struct {
    pari_str text;
    Field *field;
} Writer;

static void write_value(Writer *out, GEN x);

static void put(Writer *out, const char *text) { str_puts(&out->text, text); }

static void write_between(Writer *out, const char *before, GEN x, const char *after) {
    put(out, before);
    write_value(out, x);
    put(out, after);
}

/* Every coefficient is written, as a zero may be inexact or lie in a finite field. */
static void write_polynomial(Writer *out, GEN f, const char *name) {
    if (gequalX(f)) {
        put(out, name);
        return;
    }
    write_between(out, "(", lg(f) > 2 ? gel(f, 2) : gen_0, ")");
    for (long i = 3; i < lg(f); i++) write_between(out, " + (", gel(f, i), stack_sprintf(")*%s^%ld", name, i - 2));
}

static const char *variable_of(GEN f) { return GENtostr_raw(pol_x(varn(f))); }

/* Fields in GP are often in x or y, which the library keeps for the curve. */
static const char *generator_of(GEN T) {
    const char *name = variable_of(T);
    return strlen(name) == 1 && strchr("xyXY", *name) ? "a" : name;
}

/* A polynomial in the variable of the field is an element of it. */
static const char *name_in(Field *field, GEN f) {
    const int is_fields = field->T && varn(f) == varn(field->T);
    field->met_shared |= is_fields && field->is_shared;
    if (is_fields) return field->is_shared ? (strcmp(variable_of(f), generator_of(f)) ? variable_of(f) : "x") : generator_of(f);
    return field->T && !strcmp(variable_of(f), generator_of(field->T)) ? "x" : variable_of(f);
}

static void write_polmod(Writer *out, GEN element, GEN T) {
    put(out, "Mod(");
    if (typ(element) == t_POL) write_polynomial(out, element, generator_of(T)); else write_value(out, element);
    put(out, ", ");
    write_polynomial(out, T, generator_of(T));
    put(out, ")");
}

static int is_element(const Field *field, GEN x) {
    return field->nf && typ(x) == t_COL && lg(x) - 1 == nf_get_degree(field->nf) && RgV_is_QV(x);
}

static void write_vector(Writer *out, GEN v) {
    put(out, "[");
    for (long i = 1; i < lg(v); i++) {
        const int is_column = out->field->has_columns && is_element(out->field, gel(v, i));
        out->field->met_columns |= is_column;
        write_between(out, i > 1 ? ", " : "", is_column ? basistoalg(out->field->nf, gel(v, i)) : gel(v, i), "");
    }
    put(out, "]");
}

static void write_value(Writer *out, GEN x) {
    switch (typ(x)) {
    case t_STR:
        if (out->field->T && strcmp(variable_of(out->field->T), generator_of(out->field->T)))
            out->field->met_shared |= !out->field->is_shared && strstr(GSTR(x), stack_sprintf("(%s", variable_of(out->field->T))) != NULL;
        put(out, GSTR(x));
        return;
    case t_INT: put(out, itostr(x)); return;
    case t_INFINITY: put(out, inf_get_sign(x) > 0 ? "inf" : "-inf"); return;
    case t_POL: write_polynomial(out, x, name_in(out->field, x)); return;
    case t_POLMOD: write_polmod(out, gel(x, 2), gel(x, 1)); return;
    case t_INTMOD: put(out, stack_sprintf("Mod(%Ps, %Ps)", gel(x, 2), gel(x, 1))); return;
    case t_FRAC:
    case t_RFRAC:
        write_between(out, "(", gel(x, 1), ")/");
        write_between(out, "(", gel(x, 2), ")");
        return;
    case t_PADIC:
        write_between(out, "", padic_to_Q(x), stack_sprintf(" + O(%s^%ld)", itostr(gel(x, 2)), padicprec(x, gel(x, 2))));
        return;
    case t_FFELT:
        if (FF_f(x) > 1) break;
        write_value(out, mkintmod(constant_coeff(FF_to_FpXQ(x)), FF_p(x)));
        return;
    case t_VEC:
    case t_COL:
    case t_LIST:
    case t_VECSMALL: write_vector(out, gtovec(x)); return;
    case t_MAT: {
        GEN rows = gtovec(shallowtrans(x));
        for (long i = 1; i < lg(rows); i++) gel(rows, i) = gtovec(gel(rows, i));
        write_vector(out, rows);
        return;
    }
    }
    pari_err(e_MISC, "padicheight: numbers must be rational, p-adic or a t_POLMOD, and a %s is in another field or ring",
             type_name(typ(x)));
}

/* By value, and not as GP prints it. The text lies on GP's stack. */
static const char *text_of(Field *field, GEN x) {
    Writer out = {.field = field};
    str_init(&out.text, 1);
    write_value(&out, x);
    *out.text.cur = 0;
    return out.text.string;
}

/* That of the first t_POLMOD in an object, or NULL. */
static GEN modulus_in(GEN x) {
    if (typ(x) == t_POLMOD) return gel(x, 1);
    if (typ(x) == t_LIST) return modulus_in(gtovec(x));
    if (!is_matvec_t(typ(x)) && typ(x) != t_POL && typ(x) != t_RFRAC) return NULL;
    GEN T = NULL;
    for (long i = typ(x) == t_POL ? 2 : 1; !T && i < lg(x); i++) T = modulus_in(gel(x, i));
    return T;
}

/* What hyperellpadicinit returns: the text; over a field also Mod(1, T), the nfinit or 0, and whether the variable is shared. */
static int is_prepared(GEN C) {
    return typ(C) == t_VEC && lg(C) > 1 && typ(gel(C, 1)) == t_STR && (lg(C) == 2 || typ(gel(C, 2)) == t_POLMOD);
}

/* Whether a variable is a coordinate of the curve: its only one outside any t_POLMOD, or the y of an equation in two. */
static int is_coordinate(GEN C, long v) {
    if (is_prepared(C)) return lg(C) > 4 ? !isintzero(gel(C, 4)) : v == 0;
    if (typ(C) == t_STR) return v == 0;
    if (checkell_i(C) || (is_vec_t(typ(C)) && lg(C) == 6)) return 0;
    GEN f = is_vec_t(typ(C)) && lg(C) == 3 ? gel(C, 1) : C;
    if (typ(f) != t_POL) return 0;
    GEN lead = poldegree(f, v) == 2 && f == C && !modulus_in(f) ? polcoef(f, 2, v) : NULL;
    if (lead && is_rational_t(typ(simplify(lead)))) return 1;
    for (long i = 2; i < lg(f); i++)
        if (typ(gel(f, i)) == t_POL) return 0;
    return varn(f) == v;
}

/* `given` is the option field, or NULL. The rest of the request may hold a t_POLMOD. */
static Field field_of(GEN C, GEN given, GEN rest) {
    Field field = {.nf = given ? checknf_i(given) : NULL, .has_columns = 1};
    if (!given && checkell_i(C) && ell_get_type(C) == t_ELL_NF) field.nf = ellnf_get_nf(C);
    if (!given && is_prepared(C) && lg(C) > 3) field.nf = checknf_i(gel(C, 3));
    if (field.nf) field.T = nf_get_pol(field.nf);
    else if (given) field.T = typ(given) == t_POL ? given : NULL;
    else field.T = modulus_in(mkvec2(checkell_i(C) ? vecslice(C, 1, 5) : C, rest));
    if (field.nf == NULL && checkell_i(C) && ell_get_type(C) == t_ELL_NF && field.T && gequal(field.T, nf_get_pol(ellnf_get_nf(C))))
        field.nf = ellnf_get_nf(C);
    field.is_shared = field.T && is_coordinate(C, varn(field.T));
    return field;
}

/* A prime ideal of idealprimedec, as its two generators. */
static GEN generators_of(const Field *field, GEN ideal) {
    if (!field->nf) pari_err(e_MISC, "padicheight: a prime ideal needs its field; set the option field to the nfinit that it is from");
    if (lg(pr_get_gen(ideal)) - 1 != nf_get_degree(field->nf) || !equalii(idealnorm(field->nf, idealhnf0(field->nf, pr_get_p(ideal), pr_get_gen(ideal))), pr_norm(ideal)))
        pari_err(e_MISC, "padicheight: the prime ideal is of another field; use one field");
    return mkvec2(pr_get_p(ideal), basistoalg(field->nf, pr_get_gen(ideal)));
}

/* An ellinit keeps its field apart from its coefficients. Over Q_p those are lifts, known to the field's precision. */
static GEN coefficients_of(GEN E) {
    GEN a = vecslice(E, 1, 5);
    const long field = ell_get_type(E);
    if (field == t_ELL_Qp) {
        for (long i = 1; i <= 5; i++) gel(a, i) = gadd(gel(a, i), zeropadic(ellQp_get_p(E), ellQp_get_prec(E)));
    } else if (field == t_ELL_Rg && !modulus_in(a)) {
        pari_err(e_MISC, "padicheight: the curve is over another field; give one over Q, Q_p or a number field");
    }
    return a;
}

static const char *curve_text(Field *field, GEN C) {
    Field quiet = *field;
    return is_prepared(C) ? GSTR(gel(C, 1)) : text_of(&quiet, checkell_i(C) ? coefficients_of(C) : C);
}

static GEN rational_of(const char *text) {
    const char *slash = strchr(text, '/');
    GEN size = strtoi(text + (*text == '-'));
    if (slash) size = gdiv(size, strtoi(slash + 1));
    return *text == '-' ? gneg(size) : size;
}

/* T is the polynomial of the field, if that came as a GP object. */
static GEN object_of(const ph_result *result, GEN T) {
    const ph_kind kind = ph_result_kind(result);
    if (kind == PH_KIND_RATIONAL) return rational_of(ph_result_text(result));
    if (kind == PH_KIND_BOOLEAN) return strcmp(ph_result_text(result), "true") ? gen_0 : gen_1;
    if (kind == PH_KIND_PADIC) {
        GEN p = utoi(ph_result_prime(result));
        GEN value = gmul(strtoi(ph_result_unit(result)), gpowgs(p, ph_result_valuation(result)));
        return gadd(value, zeropadic(p, ph_result_precision(result)));
    }
    if (kind != PH_KIND_LIST && kind != PH_KIND_MATRIX && kind != PH_KIND_RECORD && kind != PH_KIND_POLYNOMIAL) return strtoGENstr(ph_result_text(result));
    const long length = (long)ph_result_length(result);
    GEN items = cgetg(length + 1, t_VEC), names = cgetg(length + 1, t_COL);
    for (long i = 1; i <= length; i++) {
        const ph_result *item = ph_result_item(result, (size_t)i - 1);
        gel(items, i) = object_of(item, T);
        gel(names, i) = kind == PH_KIND_RECORD ? strtoGENstr(ph_result_name(item)) : gen_0;
    }
    if (kind == PH_KIND_POLYNOMIAL) {
        GEN element = RgV_to_RgX(items, T ? varn(T) : fetch_user_var(ph_result_name(ph_result_item(result, 0))));
        /* At one of several places it is reduced modulo a factor of T, and is no class modulo T. */
        return T && length == degpol(T) ? mkpolmod(element, T) : element;
    }
    if (kind == PH_KIND_RECORD) return gtomap(mkmat2(names, shallowtrans(items)));
    if (kind == PH_KIND_MATRIX) return length ? matconcat(shallowtrans(items)) : cgetg(1, t_MAT);
    return items;
}

/* A Map with another value for each of some keys, whose names stand between spaces. */
static GEN with_values(GEN map, const char *names, GEN (*change)(GEN, GEN), GEN context) {
    GEN table = maptomat_shallow(map);
    for (long row = 1; row < lg(gel(table, 2)); row++)
        if (strstr(names, stack_sprintf(" %s ", GSTR(gcoeff(table, row, 1))))) gcoeff(table, row, 2) = change(gcoeff(table, row, 2), context);
    return gtomap(table);
}

/* Coefficients from the constant term up, or a vector of such, as series in a variable. Inexact zeros are kept. */
static GEN series_of(GEN coefficients, GEN variable) {
    const int is_nested = lg(coefficients) > 1 && typ(gel(coefficients, 1)) == t_VEC;
    GEN result = cgetg(lg(coefficients) + !is_nested, is_nested ? t_VEC : t_SER);
    if (!is_nested) result[1] = evalsigne(1) | _evalvalp(0) | evalvarn(varn(variable));
    for (long i = 1; i < lg(coefficients); i++)
        gel(result, i + !is_nested) = is_nested ? series_of(gel(coefficients, i), variable) : gel(coefficients, i);
    if (!is_nested && gequal0(coefficients)) setsigne(result, 0);
    return result;
}
