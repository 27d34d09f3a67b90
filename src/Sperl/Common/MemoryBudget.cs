namespace Sperl;

/// <summary>Refuses work that cannot fit before it is allocated, rather than let the process be killed.</summary>
internal static class MemoryBudget
{
    // Asking the collector costs more than solving a small model.
    private const double AlwaysFits = 8 << 20;

    // The rest is left to the runtime, and to the collector's own working space.
    private const double UsableShare = 0.85;

    // A heap limit above this share of the memory is taken for a container's own, which is 75 % by default.
    private const double LeastContainerShare = 0.7;

    // The runtime's default for GCHighMemPercent.
    private const double DefaultHighLoadShare = 0.9;

    public static void Reserve(double bytes, string work, string remedy)
    {
        if (bytes <= AlwaysFits || bytes <= Free(collect: false))
            return;
        double free = Free(collect: true);
        if (bytes > free)
            throw new SperlException($"{work} needs about {Show(bytes)} more memory, and {Show(free)} is free. {remedy}");
    }

    /// <summary>For what grows piece by piece: refuses once doubling what is held would no longer fit.</summary>
    public static void ReserveGrowth(string work, string remedy) => Reserve(GC.GetTotalMemory(false) / 2.0, work, remedy);

    public static double[] Doubles(double count, string work, string remedy)
    {
        Reserve(count * sizeof(double), work, remedy);
        return count <= Array.MaxLength
            ? new double[(int)count]
            : throw new SperlException(
                $"{work} needs {Show(count * sizeof(double))} in one array, more than .NET allows. {remedy}"
            );
    }

    /// <summary>For work whose size is not known beforehand: says what did not fit, if it does not.</summary>
    public static T Guard<T>(string work, string remedy, Func<T> run)
    {
        try
        {
            return run();
        }
        catch (OutOfMemoryException failure)
        {
            string limit = Show(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
            throw new SperlException($"{work} does not fit in the {limit} of memory that there are. {remedy}", failure);
        }
    }

    /// <summary>
    /// 85 % of the machine, the container or a cap on the heap. In a container the runtime caps the heap itself, at 75 % by
    /// default, and then no second margin is taken.
    /// </summary>
    internal static double Total(double physicalMemory, double heapLimit) =>
        heapLimit > LeastContainerShare * physicalMemory
            ? Math.Min(UsableShare * physicalMemory, heapLimit)
            : UsableShare * heapLimit;

    private static double Free(bool collect)
    {
        // The collector does not tell the physical memory, only the load that it calls high and the share of the whole that this is.
        var memory = GC.GetGCMemoryInfo();
        double total = Total(memory.HighMemoryLoadThresholdBytes / HighLoadShare(), memory.TotalAvailableMemoryBytes);
        return Math.Max(0, total - GC.GetTotalMemory(collect));
    }

    private static double HighLoadShare() =>
        GC.GetConfigurationVariables().GetValueOrDefault("GCHighMemPercent") is long percent and > 0
            ? percent / 100.0
            : DefaultHighLoadShare;

    private static string Show(double bytes) =>
        bytes switch
        {
            >= 1e12 => FormattableString.Invariant($"{bytes / 1e12:N1} TB"),
            >= 1e9 => FormattableString.Invariant($"{bytes / 1e9:N1} GB"),
            _ => FormattableString.Invariant($"{bytes / 1e6:N0} MB"),
        };
}
