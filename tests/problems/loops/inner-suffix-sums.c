/* Sums of suffixes: each by an inner loop, and in one pass from the back. */
void left(int out[], const int in[], int n)
{
    for (int i = 0; i < n; i++) {
        int sum = 0;
        for (int j = i; j < n; j++)
            sum += in[j];
        out[i] = sum;
    }
}

void right(int out[], const int in[], int n)
{
    int sum = 0;
    for (int i = n - 1; i >= 0; i--) {
        sum += in[i];
        out[i] = sum;
    }
}
