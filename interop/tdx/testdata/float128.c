// Reads lines of a number and the bits of a __float128. For each it prints the bits
// that the number rounds to, and the given bits as a double, a float and exact text.
#include <inttypes.h>
#include <quadmath.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
	char number[256], text[128];
	uint64_t given[2], rounded[2];
	while (scanf("%255s %" SCNx64 " %" SCNx64, number, &given[1], &given[0]) == 3) {
		// Scale apart, since strtoflt128 rounds some subnormal numbers wrongly.
		char *exponent = strchr(number, 'p');
		*exponent++ = '\0';
		__float128 q = scalbnq(strtoflt128(number, NULL), atoi(exponent));
		memcpy(rounded, &q, sizeof q);
		memcpy(&q, given, sizeof q);
		quadmath_snprintf(text, sizeof text, "%Qa", q);
		printf("%" PRIx64 " %" PRIx64 " %a %a %s\n", rounded[1], rounded[0], (double)q, (double)(float)q, text);
	}
	return 0;
}
