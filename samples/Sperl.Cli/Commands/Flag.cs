using System.CommandLine;
using System.Globalization;

namespace Sperl.Cli;

/// <summary>Makes flags that refuse a bad value by name, and state the rule.</summary>
internal static class Flag
{
    public static Option<double?> Number(string name, string description, double? byDefault = null) =>
        Make(name, description, "X", byDefault, "a finite number", Parse);

    public static Option<double?> Positive(string name, string description, double? byDefault = null) =>
        Make(name, description, "X", byDefault, "a positive number", text => ParseIf(text, value => value > 0));

    public static Option<double?> NotNegative(string name, string description) =>
        Make(name, description, "X", null, "a number from 0", text => ParseIf(text, value => value >= 0));

    public static Option<int?> Whole(string name, string description, int? byDefault, int low, int high) =>
        Make(name, description, "N", byDefault, $"a whole number from {low} to {high}", text =>
            (int?)ParseIf(text, value => double.IsInteger(value) && value >= low && value <= high)
        );

    public static Option<T?> Choice<T>(string name, string description, T? byDefault = null)
        where T : struct, Enum
    {
        string[] words = [.. Enum.GetValues<T>().Select(value => Word(value))];
        return Make(name, description, string.Join('|', words), byDefault, $"one of {string.Join(", ", words)}", text =>
            words.Contains(text.ToLowerInvariant()) ? Enum.Parse<T>(text, ignoreCase: true) : null
        );
    }

    public static Option<string> Text(string name, string description, string shape) =>
        new(name) { Description = description, HelpName = shape };

    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static string Word(Enum value) => value.ToString().ToLowerInvariant();

    public static double? Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;

    private static double? ParseIf(string text, Func<double, bool> fits) =>
        Parse(text) is { } value && fits(value) ? value : null;

    private static Option<T?> Make<T>(
        string name,
        string description,
        string shape,
        T? byDefault,
        string rule,
        Func<string, T?> parse
    )
        where T : struct =>
        new(name)
        {
            Description = description,
            HelpName = shape,
            Arity = ArgumentArity.ExactlyOne,
            DefaultValueFactory = byDefault is null ? null : _ => byDefault,
            CustomParser = result =>
            {
                var value = parse(result.Tokens[0].Value);
                if (value is null)
                    result.AddError($"{name} must be {rule}, but is {InputException.Quote(result.Tokens[0].Value)}.");
                return value;
            },
        };
}

/// <summary>The arguments and flags that more than one command has.</summary>
internal sealed class CommonFlags
{
    public Option<bool> Json { get; } =
        new("--json")
        {
            Description = "Print one JSON object instead of a table",
            Recursive = true,
            Arity = ArgumentArity.Zero,
        };

    public Option<string> Out { get; } =
        new("--out")
        {
            Description = "Write report.html, result.json and CSV data there",
            HelpName = "DIR",
            Recursive = true,
        };

    public Option<int?> Seed { get; } =
        Flag.Whole("--seed", "The same seed gives the same numbers", 1, int.MinValue, int.MaxValue);

    public Option<int?> Iterations { get; } = Flag.Whole("--iterations", "Of 5 simulated paths each", 5000, 1, 10_000_000);

    public Option<DecimalMark?> Decimal { get; } =
        Flag.Choice<DecimalMark>("--decimal", "The decimal mark, for a table with numbers like 1,234");

    public Option<string> Sheet { get; } =
        Flag.Text("--sheet", "Which sheet of a workbook; the first that fits by default", "NAME");

    public Argument<string> Model { get; } = new("MODEL") { Description = "A model file" };

    public Option<double?> BelievedBeta { get; } =
        Flag.NotNegative("--believed-beta", "Each self expects the later ones to have this beta. 1 is naive");

    public Option<bool> Summary { get; } = Flag.Switch("--summary", "Leave out the policy and its values");

    public Option<int?> Threads { get; } =
        Flag.Whole("--threads", "The most threads to use; all cores by default", null, 1, 4096);

    public Option<int?> MaxOutcomes { get; } =
        Flag.Whole(
            "--max-outcomes",
            "The length beyond which lotteries are merged",
            new SolveOptions().MaxOutcomes,
            2,
            int.MaxValue
        );

    public Option<int?> MaxPlans { get; } =
        Flag.Whole(
            "--max-plans",
            "The most plans to try under prospect theory",
            (int)new SolveOptions().MaxPlans,
            1,
            int.MaxValue
        );
}
