/* A power: by a loop, and by a recursion that squares. */
int left(int x, int n)
{
    int p = 1;
    for (int i = 0; i < n; i++)
        p *= x;
    return p;
}

int right(int x, int n)
{
    if (n == 0)
        return 1;
    int half = right(x, n / 2);
    return n % 2 ? x * half * half : half * half;
}
