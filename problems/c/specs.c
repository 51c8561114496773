#include <math.h>

int is_sorted(const int *a, int n) {
    for (int i = 1; i < n; i++)
        if (a[i - 1] > a[i]) return 0;
    return 1;
}

int largest(const int *a, int n) {
    int best = a[0];
    for (int i = 1; i < n; i++)
        if (a[i] > best) best = a[i];
    return best;
}

int last(const int *a, int n) { return a[n - 1]; }

double length(double x, double y) { return sqrt(x * x + y * y); }
double length_by_powers(double x, double y) { return sqrt(pow(y, 2) + pow(x, 2)); }

int price(int item);
int bill(int item, int count) { return count * price(item); }
int bill_for_next(int item, int count) { return count * price(item + 1); }
