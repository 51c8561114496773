/* The ones of a number: by a recursion, and by a loop that subtracts them. */
int left(int n)
{
    return n == 0 ? 0 : n % 2 + left(n / 2);
}

int right(int n)
{
    int ones = 0;
    while (n > 0) {
        if (n % 2 == 1) {
            ones++;
            n--;
        } else {
            n /= 2;
        }
    }
    return ones;
}
