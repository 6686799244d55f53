#include <criterion/criterion.h>
#include <math.h>

#include "base/bytes.h"
#include "support/random.h"
#include "trend/fit.h"

enum { MOST_DAYS = 1000 };

static struct fit_scratch scratch;
static double days[MOST_DAYS], values[MOST_DAYS];

/* 1,000 at first and `daily` more each day, each off by up to `noise` of itself. */
static void draw(size_t count, double daily, double noise, uint64_t *random)
{
    for (size_t i = 0; i < count; i++) {
        double off = (double)random_below(random, 2001) / 1000 - 1;
        days[i] = (double)i;
        values[i] = (1000 + daily * (double)i) * (1 + noise * off);
    }
}

static struct fit judge(size_t count)
{
    return fit_growth(&scratch, (struct fit_input){ days, values, NULL, count });
}

static unsigned count_steady(size_t count, double daily, double noise, unsigned tries)
{
    uint64_t random = count;
    unsigned steady = 0;
    for (unsigned i = 0; i < tries; i++) {
        draw(count, daily, noise, &random);
        steady += judge(count).is_steady;
    }
    return steady;
}

Test(fit, the_median_is_the_middle)
{
    cr_assert_eq(fit_median((double[]){ 5, 1, 9 }, 3), 5);
    cr_assert_eq(fit_median((double[]){ 8, 1, 2, 4 }, 4), 3);
    cr_assert_eq(fit_median((double[]){ 7, 7, 7, 1, 7, 7 }, 6), 7);
}

Test(fit, one_odd_day_moves_nothing)
{
    uint64_t random = 1;
    for (size_t count = 5; count <= 30; count++) {
        for (size_t odd = 0; odd < 2 * count; odd++) {
            draw(count, 20, 0, &random);
            values[odd / 2] *= odd % 2 ? 10 : 0;
            struct fit fit = judge(count);
            cr_assert(fit.is_steady && fit.slope == 20, "day %zu of %zu", odd / 2, count);
            draw(count, 0, 0, &random);
            values[odd / 2] *= odd % 2 ? 10 : 0;
            cr_assert_not(judge(count).is_steady);
        }
    }
}

Test(fit, noise_is_not_growth)
{
    static const unsigned most_in_2000[][2] = { { 3, 40 }, { 4, 10 }, { 5, 16 }, { 7, 4 },
                                                { 10, 2 }, { 14, 1 }, { 30, 1 }, { 60, 1 } };
    for (size_t i = 0; i < COUNT_OF(most_in_2000); i++) {
        unsigned steady = count_steady(most_in_2000[i][0], 0, 0.4, 2000);
        cr_expect_leq(steady, most_in_2000[i][1], "%u days: %u", most_in_2000[i][0], steady);
    }
}

/* Each day starts from the last, and takes a step of `drift` give or take 20. */
static unsigned count_steady_walks(size_t count, double drift)
{
    uint64_t random = count;
    unsigned steady = 0;
    for (unsigned walk = 0; walk < 200; walk++) {
        draw(count, 0, 0.02, &random);
        for (size_t i = 1; i < count; i++)
            values[i] += values[i - 1] - 1000 + drift;
        steady += judge(count).is_steady;
    }
    return steady;
}

Test(fit, a_size_that_wanders_is_seldom_steady_and_one_that_only_rises_is)
{
    for (size_t count = 14; count <= 120; count *= 2) {
        unsigned wandering = count_steady_walks(count, 0);
        unsigned rising = count_steady_walks(count, 20);
        cr_expect_leq(wandering, 20, "%zu days: %u", count, wandering);
        cr_expect_geq(rising, 198, "%zu days: %u", count, rising);
    }
}

Test(fit, a_leak_shows_through_its_own_noise)
{
    cr_expect_eq(count_steady(3, 20, 0, 1), 1);
    cr_expect_geq(count_steady(7, 20, 0.01, 200), 195);
    cr_expect_geq(count_steady(14, 20, 0.03, 200), 195);
    cr_expect_geq(count_steady(30, 20, 0.1, 200), 190);
    cr_expect_eq(count_steady(MOST_DAYS, 20, 0.4, 3), 3);
}

Test(fit, a_jump_a_weekly_swing_and_a_mended_leak_are_not_steady)
{
    uint64_t random = 1;
    for (size_t count = 6; count <= 120; count += 1 + count / 3) {
        for (size_t at = 1; at < count; at++) {
            draw(count, 0, 0.002, &random);
            for (size_t i = at; i < count; i++)
                values[i] += 500;
            cr_expect_not(judge(count).is_steady, "a jump on day %zu of %zu", at, count);
            for (size_t i = 0; i < count; i++)
                values[i] = 1000 + 400 * sin((double)(i + at) * 6.2832 / 7);
            cr_expect_not(judge(count).is_steady, "a swing from day %zu of %zu", at, count);
        }
    }
    draw(120, 0, 0, &random);
    for (size_t i = 0; i < 120; i++)
        values[i] += 20 * (double)(i % 30);
    cr_expect_not(judge(120).is_steady, "a cache that is flushed each month");
    draw(60, 20, 0, &random);
    for (size_t i = 50; i < 60; i++)
        values[i] = values[49];
    cr_assert_not(judge(60).is_steady);
}

Test(fit, finds_a_leak_that_began_lately)
{
    uint64_t random = 1;
    draw(365, 0, 0.01, &random);
    for (size_t i = 335; i < 365; i++)
        values[i] += 20 * (double)(i - 335);
    struct fit fit = judge(365);
    cr_assert(fit.is_steady && fit.first >= 320);
    cr_assert_float_eq(fit.slope, 20, 3);
    for (size_t i = 0; i < 365; i++)
        values[i] = 1000 * pow(1.02, (double)i) * (i % 2 ? 1.02 : 0.98);
    for (size_t count = 14; count <= 365; count += 13)
        cr_expect(judge(count).is_steady, "2%% a day for %zu days", count);
}

Test(fit, a_rise_within_the_error_is_none)
{
    uint64_t random = 1;
    static const double errors[] = { 100, 100, 100, 100, 100 };
    draw(5, 20, 0, &random);
    cr_assert_not(fit_growth(&scratch, (struct fit_input){ days, values, errors, 5 }).is_steady);
}
