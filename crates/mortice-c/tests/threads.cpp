// The library from C++, on several threads.

#undef NDEBUG
#include <mortice.h>

#include <cassert>
#include <chrono>
#include <cmath>
#include <future>
#include <memory>
#include <vector>

using Solid = std::unique_ptr<MorticeSolid, decltype(&mortice_solid_free)>;

static Solid box(double x, double y, double z) {
    MorticeSolid *made = nullptr;
    assert(mortice_solid_box(x, y, z, &made) == MORTICE_OK);
    return {made, mortice_solid_free};
}

static void threads_share_a_solid() {
    const Solid stock = box(10, 10, 10);
    const auto remainder = [&stock](int depth) {
        MorticeSolid *made = nullptr;
        assert(mortice_boolean(MORTICE_DIFFERENCE, stock.get(), box(1, 1, depth).get(), nullptr, &made) == MORTICE_OK);
        double volume = 0;
        assert(mortice_solid_volume(Solid(made, mortice_solid_free).get(), &volume) == MORTICE_OK);
        return volume;
    };
    std::vector<std::future<double>> volumes;
    for (int depth = 1; depth <= 8; depth++) volumes.push_back(std::async(std::launch::async, remainder, depth));
    for (int depth = 1; depth <= 8; depth++) assert(std::abs(volumes[depth - 1].get() - (1000 - depth)) < 1e-9);
}

static void another_thread_cancels_a_long_call() {
    const char *foam = R"({"grid_pattern": {"count": [25, 25, 25], "step": [1, 1, 1], "of": {"sphere": {"radius": 0.9}}}})";
    MorticeOptions *options = nullptr;
    MorticeCancellation *cancellation = nullptr;
    MorticeSolid *made = nullptr;
    assert(mortice_options_new(&options) == MORTICE_OK && mortice_cancellation_new(&cancellation) == MORTICE_OK);
    assert(mortice_options_set_cancellation(options, cancellation) == MORTICE_OK);
    auto call = std::async(std::launch::async, mortice_solid_from_scene, foam, nullptr, options, &made);
    assert(call.wait_for(std::chrono::milliseconds(100)) == std::future_status::timeout);
    mortice_cancellation_cancel(cancellation);
    assert(call.get() == MORTICE_ERROR_CANCELLED && made == nullptr);
    mortice_cancellation_free(cancellation);
    mortice_options_free(options);
}

int main() {
    threads_share_a_solid();
    another_thread_cancels_a_long_call();
}
