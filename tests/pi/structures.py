"""Print a C program that compiles only if what we hand to the kernel matches its headers.

GPIO needs no check, as gpiod is compiled against them.
"""

import ctypes
import fcntl
import inspect
import re
import struct

from smbus2 import smbus2

from is31fl.bus import linux


def facts():
    """Give each C expression with the value that Python takes it to have."""
    for name in ("i2c_msg", "i2c_rdwr_ioctl_data", "i2c_smbus_ioctl_data"):
        kind = getattr(smbus2, name)
        yield f"sizeof(struct {name})", ctypes.sizeof(kind)
        for field, _ in kind._fields_:
            yield f"offsetof(struct {name}, {field})", getattr(kind, field).offset
    yield "sizeof(union i2c_smbus_data)", ctypes.sizeof(smbus2.union_i2c_smbus_data)
    yield "I2C_SLAVE", linux.I2C_SLAVE
    yield "I2C_RDWR", linux.I2C_RDWR
    yield "F_OFD_SETLK", fcntl.F_OFD_SETLK
    lock = re.search(r'struct.pack\("(\w+)"', inspect.getsource(linux))[1]
    yield "sizeof(struct flock)", struct.calcsize(lock)
    for index, field in enumerate(("l_type", "l_whence", "l_start", "l_len", "l_pid")):
        end = struct.calcsize(lock[: index + 1])
        yield f"offsetof(struct flock, {field})", end - struct.calcsize(lock[index])


print("#define _GNU_SOURCE\n#define _FILE_OFFSET_BITS 64")
for header in ("fcntl", "stddef", "stdio", "linux/i2c", "linux/i2c-dev"):
    print(f"#include <{header}.h>")
for expression, value in facts():
    print(f'_Static_assert({expression} == {value}, "{expression}");')
print("""int main(void) {
    printf("The structures match the headers; time_t has %zu bits.\\n", 8 * sizeof(time_t));
}""")
