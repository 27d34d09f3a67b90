namespace Sperl.Files;

/// <summary>The months in English, German, French, Spanish, Italian, Portuguese and Dutch.</summary>
internal static class MonthNames
{
    private const int ShortestAbbreviation = 3;

    private static readonly string[][] Spellings =
    [
        ["january", "januari", "jänner", "janvier", "enero", "gennaio", "janeiro"],
        ["february", "februari", "février", "fevrier", "febrero", "febbraio", "fevereiro"],
        ["march", "märz", "mrz", "mars", "marzo", "março", "maart", "mrt"],
        ["april", "avril", "abril", "aprile"],
        ["may", "mayo", "maggio", "maio", "mei"],
        ["june", "juin", "junio", "giugno", "junho"],
        ["july", "juillet", "julio", "luglio", "julho"],
        ["augustus", "août", "aout", "agosto"],
        ["september", "septembre", "septiembre", "settembre", "setembro"],
        ["october", "oktober", "octobre", "octubre", "ottobre", "outubro"],
        ["november", "novembre", "noviembre", "novembro"],
        ["december", "dezember", "décembre", "decembre", "diciembre", "dicembre", "dezembro"],
    ];

    /// <summary>From 1 to 12, or 0 if the word does not begin the name of exactly one month.</summary>
    public static int NumberOf(string word)
    {
        if (word.Length < ShortestAbbreviation)
            return 0;
        bool Fits(string[] names) => names.Any(name => name.StartsWith(word, StringComparison.OrdinalIgnoreCase));
        int first = Array.FindIndex(Spellings, Fits);
        return first == Array.FindLastIndex(Spellings, Fits) ? first + 1 : 0;
    }
}
