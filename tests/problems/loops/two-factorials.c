/* A factorial: upwards, and downwards. */
int left(int n)
{
    int f = 1;
    for (int i = 2; i <= n; i++)
        f *= i;
    return f;
}

int right(int n)
{
    int f = 1;
    while (n > 1)
        f *= n--;
    return f;
}
