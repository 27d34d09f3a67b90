using System.Globalization;

namespace Sperl.Files;

/// <summary>One read of a file: its options, and the warnings about what was guessed or left out.</summary>
internal sealed class ReadContext(ReadOptions options, CancellationToken cancellation)
{
    private readonly List<string> warnings = [];
    private readonly HashSet<string> usedOptions = [];

    public ReadOptions Options => options;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Runs a reader so that the machine's locale changes nothing, in what is read or in what is said of it.</summary>
    public static T Run<T>(ReadOptions? options, Func<ReadContext, T> read, CancellationToken cancellation)
    {
        var culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return read(new(options ?? new(), cancellation));
        }
        catch (OutOfMemoryException failure)
        {
            double megabytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 1e6;
            throw new SperlException($"The file does not fit in the {megabytes:N0} MB of memory that there are.", failure);
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    /// <summary>Notes that the file is of a kind to which an option applies.</summary>
    public void UseOption(string name) => usedOptions.Add(name);

    /// <summary>All the warnings, with one for each option that was set in vain.</summary>
    public IReadOnlyList<string> Finish(InputFile file)
    {
        if (options.Sheet is not null && !usedOptions.Contains(nameof(options.Sheet)))
            Warn($"{file.Name}: ReadOptions.Sheet has no effect, as no workbook was read.");
        if (options.DecimalMark is not null && !usedOptions.Contains(nameof(options.DecimalMark)))
            Warn($"{file.Name}: ReadOptions.DecimalMark has no effect, as no table in text was read.");
        return warnings.AsReadOnly();
    }

    public void Warn(string warning)
    {
        if (!warnings.Contains(warning))
            warnings.Add(warning);
    }
}
