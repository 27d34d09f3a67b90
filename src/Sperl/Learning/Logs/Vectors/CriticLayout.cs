namespace Sperl;

/// <summary>
/// The outputs of one period's critics. After those of a <see cref="CautiousRule"/> come the expected steps and covered steps, the
/// outlook, and, if episodes are held out, the first self's outlook and how each held-out group would change it.
/// </summary>
/// <param name="OutlookWidth">The length of the outlook.</param>
/// <param name="FirstWidth">That of the first self's outlook, which is its score alone at time 0.</param>
/// <param name="Groups">How many are held out.</param>
internal readonly record struct CriticLayout(int OutlookWidth, int FirstWidth, int Groups)
{
    public const int Steps = CautiousRule.Outputs;
    public const int Covered = Steps + 1;
    public const int OutlookStart = Covered + 1;

    public int FirstStart => OutlookStart + OutlookWidth;

    public int ChangesStart => FirstStart + FirstWidth;

    public int Width => ChangesStart + Groups * FirstWidth;

    public Span<double> Outlook(Span<double> row) => row.Slice(OutlookStart, OutlookWidth);

    public Span<double> First(Span<double> row) => row.Slice(FirstStart, FirstWidth);

    public Span<double> Change(Span<double> row, int group) => row.Slice(ChangesStart + group * FirstWidth, FirstWidth);
}
