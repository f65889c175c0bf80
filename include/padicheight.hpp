// padicheight for C++11 and later: handles that free themselves, and exceptions. See docs/reference/cpp.md.
#ifndef PADICHEIGHT_HPP
#define PADICHEIGHT_HPP

#include "padicheight.h"

#include <exception>
#include <functional>
#include <memory>
#include <ostream>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace padicheight {

// A refusal. what() names the cause and the remedy.
class Error : public std::runtime_error {
public:
    Error(ph_status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    ph_status status() const noexcept { return status_; }

private:
    ph_status status_;
};

namespace detail {

inline void check(ph_status status) {
    if (status != PH_OK) throw Error(status, ph_last_error());
}

// A zero byte would silently cut the text short.
inline const char *c_str(const std::string &text) {
    if (text.find('\0') != std::string::npos) throw Error(PH_ERROR_SYNTAX, "the text holds a zero byte; remove it");
    return text.c_str();
}

inline std::string owned(const char *text) { return text ? text : ""; }

template <class Handle, class Create> std::shared_ptr<Handle> make(void (*release)(Handle *), Create create) {
    Handle *handle = nullptr;
    check(create(&handle));
    return std::shared_ptr<Handle>(handle, release);
}

} // namespace detail

// Copies share the curve's Frobenius data, and may be used on any thread.
class Curve {
public:
    explicit Curve(const std::string &equation)
        : handle_(detail::make(ph_curve_free, [&](ph_curve **out) { return ph_curve_new(detail::c_str(equation), out); })) {}
    std::size_t genus() const { return ph_curve_genus(get()); }
    const ph_curve *get() const noexcept { return handle_.get(); }

private:
    std::shared_ptr<ph_curve> handle_;
};

class Divisor {
public:
    Divisor(const Curve &curve, const std::string &terms)
        : handle_(detail::make(ph_divisor_free,
                               [&](ph_divisor **out) { return ph_divisor_new(curve.get(), detail::c_str(terms), out); })) {}
    const ph_divisor *get() const noexcept { return handle_.get(); }

private:
    std::shared_ptr<ph_divisor> handle_;
};

// A result, or a part of one. A part keeps the whole alive.
class Result {
public:
    explicit Result(std::shared_ptr<const ph_result> handle) : handle_(std::move(handle)) {}
    ph_kind kind() const { return ph_result_kind(get()); }
    std::string text() const { return detail::owned(ph_result_text(get())); }
    std::string json() const { return detail::owned(ph_result_json(get())); }
    std::string note() const { return detail::owned(ph_result_note(get())); }
    ph_note_kind note_kind(std::size_t line) const { return ph_result_note_kind(get(), line); }
    std::string name() const { return detail::owned(ph_result_name(get())); }
    std::string unit() const { return detail::owned(ph_result_unit(get())); }
    uint64_t prime() const { return ph_result_prime(get()); }
    int64_t valuation() const { return ph_result_valuation(get()); }
    int64_t precision() const { return ph_result_precision(get()); }
    std::size_t size() const { return ph_result_length(get()); }
    Result details() const { return part(ph_result_details(get())); }
    const ph_result *get() const noexcept { return handle_.get(); }

    Result at(std::size_t index) const {
        if (index >= size()) throw std::out_of_range("the result has no such item");
        return part(ph_result_item(get(), index));
    }

    Result field(const std::string &name) const {
        for (std::size_t index = 0; index < size(); ++index)
            if (at(index).name() == name) return at(index);
        throw std::out_of_range("the result has no field " + name);
    }

private:
    Result part(const ph_result *part) const { return Result(std::shared_ptr<const ph_result>(handle_, part)); }
    std::shared_ptr<const ph_result> handle_;
};

inline std::ostream &operator<<(std::ostream &out, const Result &result) { return out << result.text(); }

// The prime, the precision, and the command's other options by name.
class Options {
public:
    // Takes a stage and the fraction of it that is done, and returns whether to go on. It may throw.
    using Progress = std::function<bool(const char *, double)>;

    Options() = default;
    Options(uint64_t p, int64_t precision) { set("p", std::to_string(p)).set("prec", std::to_string(precision)); }

    Options &set(const std::string &name, const std::string &value) {
        detail::check(ph_options_set(build().get(), detail::c_str(name), detail::c_str(value)));
        settings_.emplace_back(name, value);
        return *this;
    }

    Options &on_progress(Progress progress) {
        progress_ = std::move(progress);
        return *this;
    }

    // Runs a C function with these options. An exception from the callback waits until that has returned.
    template <class Call> Result run(Call call) const {
        Watch watch{progress_, nullptr};
        const std::shared_ptr<ph_options> options = build();
        if (progress_) detail::check(ph_options_set_progress(options.get(), &Watch::hear, &watch));
        return Result(detail::make(ph_result_free, [&](ph_result **out) {
            const ph_status status = call(options.get(), out);
            if (watch.thrown) {
                ph_result_free(*out);
                std::rethrow_exception(watch.thrown);
            }
            return status;
        }));
    }

private:
    struct Watch {
        const Progress &progress;
        std::exception_ptr thrown;

        static int hear(void *data, const char *stage, double fraction) noexcept {
            Watch &watch = *static_cast<Watch *>(data);
            try {
                return watch.progress(stage, fraction) ? 0 : 1;
            } catch (...) {
                watch.thrown = std::current_exception();
                return 1;
            }
        }
    };

    std::shared_ptr<ph_options> build() const {
        auto options = detail::make(ph_options_free, [](ph_options **out) { return ph_options_new(0, 0, out); });
        for (const auto &setting : settings_)
            detail::check(ph_options_set(options.get(), setting.first.c_str(), setting.second.c_str()));
        return options;
    }

    std::vector<std::pair<std::string, std::string>> settings_;
    Progress progress_;
};

inline Result local_height(const Curve &curve, const Divisor &first, const Divisor &second, const Options &options) {
    return options.run([&](const ph_options *raw, ph_result **out) {
        return ph_local_height(curve.get(), first.get(), second.get(), raw, out);
    });
}

inline Result global_height(const Curve &curve, const Divisor &first, const Divisor &second, const Options &options) {
    return options.run([&](const ph_options *raw, ph_result **out) {
        return ph_global_height(curve.get(), first.get(), second.get(), raw, out);
    });
}

inline Result regulator(const Curve &curve, const std::vector<Divisor> &generators, const Options &options) {
    std::vector<const ph_divisor *> handles;
    for (const Divisor &generator : generators) handles.push_back(generator.get());
    return options.run([&](const ph_options *raw, ph_result **out) {
        return ph_regulator(curve.get(), handles.data(), handles.size(), raw, out);
    });
}

// Any operation of the command, by its name, with its inputs as text.
inline Result compute(const Curve &curve, const std::string &operation, const std::vector<std::string> &inputs,
                      const Options &options = Options()) {
    std::vector<const char *> texts;
    for (const std::string &input : inputs) texts.push_back(detail::c_str(input));
    return options.run([&](const ph_options *raw, ph_result **out) {
        return ph_compute(curve.get(), detail::c_str(operation), texts.data(), texts.size(), raw, out);
    });
}

} // namespace padicheight

#endif
