using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Argument checks whose messages state the rule and the value that broke it.</summary>
internal static class Require
{
    public const int LongestHorizon = 1_000_000;

    public static int Horizon(int horizon) => Between(horizon, 1, LongestHorizon);

    public static int Between(int value, int low, int high, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= low && value <= high ? value : throw Broken(name, $"be between {low} and {high}", value);

    public static double Between(
        double value,
        double low,
        double high,
        [CallerArgumentExpression(nameof(value))] string name = ""
    ) => value >= low && value <= high ? value : throw Broken(name, $"be between {low} and {high}", value);

    public static int AtLeast(int value, int low, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= low ? value : throw Broken(name, $"be at least {low}", value);

    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value > 0 && double.IsFinite(value) ? value : throw Broken(name, "be positive and finite", value);

    public static double NotNegative(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        value >= 0 && double.IsFinite(value) ? value : throw Broken(name, "be finite and not negative", value);

    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Holds(value, double.IsFinite(value), "be finite", name);

    /// <summary>Any other rule, worded to follow "must".</summary>
    public static T Holds<T>(T value, bool condition, string rule, [CallerArgumentExpression(nameof(value))] string name = "") =>
        condition ? value : throw Broken(name, rule, value);

    private static ArgumentOutOfRangeException Broken<T>(string name, string rule, T value) =>
        new(name, FormattableString.Invariant($"{name} must {rule}, but is {value}."));
}
