// The models of bench/loops, fused by hand: the limit for a value and a gradient on cached draws.
//
//   gcc -O3 -march=native -ffast-math loops.c -lm && ./a.out model scenarios
//
// Each function takes one block of scenarios, whose lanes the compiler makes vectors of. A state stays in registers from
// step to step, and sums stay vectors until the pass ends. Draws are cached in their final form, and weigh the same.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef __AVX512F__
#define WIDTH 8
#else
#define WIDTH 4
#endif

// Four vectors a block hide the latency of a recursion.
enum { VECTORS = 4, LANES = VECTORS * WIDTH, MOST_STEPS = 60 };
enum { SAMPLES = 32, BURSTS = 100, BURST_SCENARIOS = 1 << 14 };

typedef double vector __attribute__((vector_size(8 * WIDTH)));
typedef long long mask __attribute__((vector_size(8 * WIDTH)));
typedef vector block[VECTORS];

#define EACH(k) _Pragma("GCC unroll 4") for (int k = 0; k < VECTORS; k++)
#define LANEWISE(result, expression) \
  _Pragma("omp simd") for (int l = 0; l < WIDTH; l++) result[l] = expression

static inline vector where(mask holds, vector v) { return (vector)(holds & (mask)v); }

#ifdef __AVX__
#include <immintrin.h>
#endif
static inline vector positive(vector v) {
#if defined __AVX512F__
  return _mm512_max_pd(v, (vector){0});
#elif defined __AVX__
  return _mm256_max_pd(v, (vector){0});
#else
  return where(v > 0, v);
#endif
}

// kept is v where the test is positive, and elsewhere 0.
static inline vector kept(vector test, vector v) {
#ifdef __AVX512F__
  return _mm512_maskz_mov_pd(_mm512_cmp_pd_mask(test, (vector){0}, _CMP_GT_OQ), v);
#else
  return where(test > 0, v);
#endif
}

// inverse_root is good to the last bit or two: each of Newton's steps doubles the 14 bits of the estimate.
static inline vector inverse_root(vector v) {
#ifdef __AVX512F__
  vector r = _mm512_rsqrt14_pd(v), half = 0.5 * v;
  r *= 1.5 - half * r * r;
  return r * (1.5 - half * r * r);
#else
  vector r;
  LANEWISE(r, 1 / sqrt(v[l]));
  return r;
#endif
}

// uniform is SplitMix64 (Steele, Lea and Flood 2014). drand48 is correlated at the strides of a block.
static double uniform(void) {
  static unsigned long long state;
  unsigned long long z = state += 0x9e3779b97f4a7c15;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
  z = (z ^ z >> 27) * 0x94d049bb133111eb;
  return ((z ^ z >> 31) >> 12 | 1) * 0x1p-52;
}

static double normal(void) { return sqrt(-2 * log(uniform())) * cos(2 * M_PI * uniform()); }
static double erlang4(void) { return -log(uniform() * uniform() * uniform() * uniform()); }

// The data that a solver would read at run time, so that the compiler cannot fold them.
double x[MOST_STEPS], weight[MOST_STEPS], overtime = 5, hold = 1, lost = 9;

// A block function adds to sums: the value, and then the gradient.
static void appointments(int n, const block *restrict service, vector *restrict sums) {
  block late[MOST_STEPS], now = {0}, total = {0}, adjoint;
  for (int p = 0; p < n; p++) EACH(k) {
    late[p][k] = now[k] = positive(now[k] + (service[p][k] - x[p]));
    total[k] += now[k];
  }
  EACH(k) {
    sums[0] += total[k] + overtime * now[k];
    adjoint[k] = (vector){0} + overtime;
  }
  for (int p = n - 1; p >= 0; p--) EACH(k) {
    adjoint[k] = kept(late[p][k], adjoint[k] + 1);
    sums[1 + p] -= adjoint[k];
  }
}

static void weber(int n, const block *restrict at, vector *restrict sums) {
  block total = {0}, east = {0}, north = {0};
  for (int c = 0; c < n; c++) EACH(k) {
    vector dx = x[0] - at[2 * c][k], dy = x[1] - at[2 * c + 1][k], square = dx * dx + dy * dy;
    vector pull = weight[c] * inverse_root(square);
    total[k] += pull * square, east[k] += pull * dx, north[k] += pull * dy;
  }
  EACH(k) sums[0] += total[k], sums[1] += east[k], sums[2] += north[k];
}

static void lostsales(int n, const block *restrict demand, vector *restrict sums) {
  block placed[MOST_STEPS], left[MOST_STEPS], have, total = {0}, adjoint = {0};
  EACH(k) have[k] = (vector){0} + 150;
  for (int t = 0; t < n; t++) EACH(k) {
    vector net = have[k] - demand[t][k];
    placed[t][k] = positive(x[t] - have[k]), left[t][k] = positive(net);
    total[k] += (hold + lost) * left[t][k] - lost * net;
    have[k] = left[t][k] + placed[t][k];
  }
  EACH(k) sums[0] += total[k];
  for (int t = n - 1; t >= 0; t--) EACH(k) {
    vector ordered = kept(placed[t][k], adjoint[k]);
    sums[1 + t] += ordered;
    adjoint[k] = kept(left[t][k], adjoint[k] + (hold + lost)) - (ordered + lost);
  }
}

static void growth(int n, const block *restrict worth, vector *restrict sums) {
  block wealth = {0}, adjoint;
  for (int a = 0; a < n; a++) EACH(k) wealth[k] += x[a] * worth[a][k];
  EACH(k) {
    vector utility;
    LANEWISE(utility, log(wealth[k][l]));
    sums[0] -= utility, adjoint[k] = -1 / wealth[k];
  }
  for (int a = 0; a < n; a++) EACH(k) sums[1 + a] += adjoint[k] * worth[a][k];
}

static double service(int stream) { return 3.5 * erlang4(); }
static double demand(int stream) { return 25 * erlang4(); }

static double position(int stream) {
  int c = stream / 2 + 1;
  if (stream % 2 == 0) return 10 + 9 * sin(c) + (10 + 8 * sin(3 * c)) * normal();
  return 10 + 9 * cos(2 * c) + (10 + 8 * cos(5 * c)) * normal();
}

static double worth(int stream) {
  int a = stream + 1;
  return exp(0.05 + 0.03 * sin(a) + (0.25 + 0.15 * cos(2 * a)) * normal());
}

static const struct model {
  const char *name;
  int steps, streams, decisions;
  double first, others; // the point
  double (*draw)(int stream);
  void (*add)(int steps, const block *restrict draws, vector *restrict sums);
} models[] = {
    {"appointments", 60, 60, 60, 16, 16, service, appointments},
    {"weber", 30, 60, 2, 4, 15, position, weber},
    {"lostsales", 52, 52, 52, 230, 230, demand, lostsales},
    {"growth", 40, 40, 40, 0.025, 0.025, worth, growth},
};

double results[1 + MOST_STEPS];

__attribute__((noipa)) static void pass(const struct model *m, const block *draws, int blocks) {
  vector sums[1 + MOST_STEPS] = {0};
  for (int b = 0; b < blocks; b++) m->add(m->steps, draws + b * m->streams, sums);
  for (int i = 0; i <= m->decisions; i++) {
    double sum = 0;
    for (int l = 0; l < WIDTH; l++) sum += sums[i][l];
    results[i] = sum / (blocks * LANES);
  }
}

static double seconds(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec % 100000 + 1e-9 * t.tv_nsec;
}

int main(int argc, char **argv) {
  const struct model *m = NULL;
  for (size_t k = 0; argc == 3 && k < sizeof models / sizeof *models; k++)
    if (!strcmp(argv[1], models[k].name)) m = &models[k];
  int scenarios = m ? atoi(argv[2]) : 0, blocks = scenarios / LANES;
  block *draws = blocks > 0 && scenarios % LANES == 0 ? aligned_alloc(64, sizeof(block) * blocks * m->streams) : NULL;
  if (!draws) return fprintf(stderr, "usage: loops model scenarios, a multiple of %d\n", LANES), 2;
  for (int i = 0; i < MOST_STEPS; i++) x[i] = i ? m->others : m->first, weight[i] = 5 + 4 * sin(7 * (i + 1));

  printf("{\"Results\": [");
  for (int s = 0; s < SAMPLES; s++) {
    for (int b = 0; b < blocks * m->streams; b++)
      for (int l = 0; l < LANES; l++) draws[b][l / WIDTH][l % WIDTH] = m->draw(b % m->streams);
    pass(m, draws, blocks);
    for (int i = 0; i <= m->decisions; i++) printf("%s%.17g", i ? ", " : s ? "], [" : "[", results[i]);
  }
  int passes = scenarios < BURST_SCENARIOS ? BURST_SCENARIOS / scenarios : 1;
  double fastest = 1e9;
  for (int burst = 0; burst < BURSTS; burst++) {
    double began = seconds();
    for (int k = 0; k < passes; k++) pass(m, draws, blocks);
    fastest = fmin(fastest, (seconds() - began) / passes);
  }
  printf("]], \"Seconds\": %g}\n", fastest);
}
