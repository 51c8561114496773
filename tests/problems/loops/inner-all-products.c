/* The sum of all products of two cells, and the square of their sum. */
int left(const int a[], int n)
{
    int total = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            total += a[i] * a[j];
    return total;
}

int right(const int a[], int n)
{
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += a[i];
    return sum * sum;
}
