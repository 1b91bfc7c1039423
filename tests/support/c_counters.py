"""Small counters in C for the tests."""

from pathlib import Path

from needs import need_program

SANITIZED = (
    "-std=c99 -Wall -Wextra -pedantic -Werror "
    "-fsanitize=address -fsanitize=undefined -fsanitize=float-cast-overflow -fno-sanitize-recover=all"
)


def write_counter(path, push="", *, info=".rate_hz = 10", top=""):
    """`push` is the body of counter_push. In it, n counts the samples from 1."""
    need_program("cc", "gcc")
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(
        f'#include "counter.h"\n{top}\nconst CounterInfo counter_info = {{{info}}};\nstatic int n;\n'
        "void counter_start(void) { n = 0; }\nvoid counter_finish(void) {}\n"
        f"void counter_push(const float acc_g[3], const float gyro_dps[3]) {{ n++;\n{push}\n}}\n"
    )
    return str(path)


def need_chip():
    need_program("arm-none-eabi-gcc")
    need_program("qemu-system-arm")
