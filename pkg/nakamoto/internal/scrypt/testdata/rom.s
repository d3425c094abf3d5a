# The firmware of the machine that emulator_test.go runs. It enters 64-bit mode,
# switches AVX-512 on, calls the kernel as Go would, and stops for the debugger.
# The test defines KERNEL, STATE, SCRATCHPAD and GROUPS.

	.set ROM, 0xf0000
	.set TABLES, 0x1000
	.set STACK, 0x8000

	.code16
start:
	# Three levels of page tables map the first 16 MB to itself.
	movl $TABLES + 0x1003, TABLES
	movl $TABLES + 0x2003, TABLES + 0x1000
	.irp page, 0, 1, 2, 3, 4, 5, 6, 7
	movl $\page * 0x200000 + 0x83, TABLES + 0x2000 + 8 * \page
	.endr
	mov $TABLES, %eax
	mov %eax, %cr3
	mov $0x40220, %eax	# OSXSAVE, OSFXSR, PAE
	mov %eax, %cr4
	mov $0xc0000080, %ecx	# EFER
	mov $0x100, %eax	# long mode
	xor %edx, %edx
	wrmsr
	lgdtl %cs:descriptors - start
	mov $0x80000001, %eax	# paging, protection
	mov %eax, %cr0
	ljmpl $8, $ROM + long - start

	.code64
long:
	xor %ecx, %ecx
	mov $0xe7, %eax		# x87, SSE, AVX and the three parts of AVX-512
	xsetbv
	mov $STACK, %esp
	push $GROUPS
	push $SCRATCHPAD
	push $STATE
	mov $KERNEL, %eax
	call *%rax
	xchg %bx, %bx		# Bochs's breakpoint
	hlt

descriptors:			# The unused first entry holds the table's own bounds.
	.word 15
	.long ROM + descriptors - start
	.word 0
	.quad 0x00209b0000000000	# 64-bit code

	.org 0xfff0		# The processor starts here.
	.code16
	ljmp $ROM >> 4, $0
	.org 0x10000
