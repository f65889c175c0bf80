// The C++ header: every operation, ownership, and exceptions.
#include <padicheight.hpp>

#include "operations.h"

namespace ph = padicheight;

template <class Work> ph_status status_of(Work work) {
    try {
        work();
    } catch (const ph::Error &error) {
        return error.status();
    }
    return PH_OK;
}

int main() {
    for (const auto &example : OPERATIONS) {
        std::vector<std::string> inputs;
        for (const char *input : example.inputs)
            if (input) inputs.push_back(input);
        const auto options = ph::Options(example.p, 5).set("at", "3").set("primes", "11..13");
        const std::string text = ph::compute(ph::Curve(example.curve), example.operation, inputs, options).text();
        CHECK(text.find(example.expected) != std::string::npos);
    }

    const ph::Curve elliptic(ELLIPTIC), curve(CURVE);
    const ph::Divisor generator(elliptic, GENERATOR), first(curve, FIRST), second(ph::Curve(CURVE), SECOND);
    CHECK(ph::global_height(elliptic, generator, generator, {13, 5}).text() == GLOBAL);
    CHECK(ph::regulator(elliptic, {generator}, {13, 5}).valuation() == 1);

    // A part outlives the temporary that it came from.
    const ph::Result part = ph::compute(curve, "expand", {FIRST, "(5, 30)"}, {11, 5}).field("X").at(0);
    CHECK(part.unit() == "5" && part.prime() == 11 && part.precision() == 5);

    CHECK(status_of([] { ph::Curve("x^5 +"); }) == PH_ERROR_SYNTAX);
    CHECK(status_of([] { ph::Curve(std::string("x^5 + 1\0 + x", 12)); }) == PH_ERROR_SYNTAX);
    CHECK(status_of([&] { ph::compute(curve, "frobenius", {}, {5, 5}); }) == PH_ERROR_UNSUPPORTED);
    auto slow = ph::Options(100000007, 10).on_progress([](const char *, double) { return false; });
    CHECK(status_of([&] { ph::local_height(curve, first, second, slow); }) == PH_ERROR_CANCELLED);
    slow.on_progress([](const char *, double) -> bool { throw ph::Error(-1, "the callback's own"); });
    CHECK(status_of([&] { ph::local_height(curve, first, second, slow); }) == -1);
    CHECK(ph::local_height(curve, first, second, {11, 5}).text() == HEIGHT);
    const auto unused = ph::Options(11, 5).set("terms", "3");
    CHECK(ph::local_height(curve, first, second, unused).note_kind(0) == PH_NOTE_UNUSED_OPTION);
}
