/* The last place of a character: in one pass, and backwards from the end. */
int left(const char s[], char c)
{
    int last = -1;
    for (int i = 0; s[i]; i++)
        if (s[i] == c)
            last = i;
    return last;
}

int right(const char s[], char c)
{
    int i = 0;
    while (s[i])
        i++;
    for (i--; i >= 0 && s[i] != c; i--)
        ;
    return i;
}
