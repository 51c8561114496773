/* Read a count n > 0 and then n numbers, and print the largest. */
#include <assert.h>
#include <stdio.h>

int main(void) {
    int n, best, next;
    scanf("%d", &n);
    assert(n > 0);
    scanf("%d", &best);
    for (int i = 1; i < n; i++) {
        int found = scanf("%d", &next);
        assert(found == 1);
        if (next > best) best = next;
    }
    printf("Largest: %d\n", best);
    return 0;
}
