# make run                  a Cortex-M4F in QEMU
# make run BOARD=microbit   a Cortex-M0 with 16 kB of RAM
BOARD ?= mps2-an386
MAIN ?= main.c
LIBRARY = ../..

ifeq ($(BOARD),microbit)
CPU = -mcpu=cortex-m0
MEMORY = -Wl,--defsym=flash_size=256K,--defsym=ram_size=16K
else
CPU = -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16
MEMORY = -Wl,--defsym=flash_size=4M,--defsym=ram_size=4M
endif

FLAGS = $(CPU) -mthumb -O2 -std=c99 -Wall -Wextra -Wpedantic -Wdouble-promotion -ffunction-sections -fdata-sections
SOURCES = $(MAIN) startup.c semihosting.c $(LIBRARY)/selftest/nodoff_selftest.c $(LIBRARY)/nodoff.c $(wildcard $(LIBRARY)/nodoff_*.c)

$(BOARD).elf: $(SOURCES) $(wildcard $(LIBRARY)/*.h) link.ld
	arm-none-eabi-gcc $(FLAGS) $(CFLAGS) -I. -I$(LIBRARY) -I$(LIBRARY)/selftest $(SOURCES) -nostartfiles --specs=nano.specs \
		$(MEMORY) -T link.ld -Wl,--gc-sections -lm -o $@

run: $(BOARD).elf
	qemu-system-arm -M $(BOARD) -nic none -display none -monitor none -serial none $(QEMUFLAGS) \
		-chardev stdio,id=host -semihosting-config enable=on,chardev=host -kernel $<

.PHONY: run
