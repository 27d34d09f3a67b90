namespace Sperl;

/// <summary>A state as the grid solver sees it: the number of a status, and the continuous variables.</summary>
internal readonly record struct GridSite(int Status, Vec Position);

/// <summary>An action as the grid solver sees it: the number of an option among those on offer, and the amount.</summary>
/// <remarks>Where no second amount is given, a model that has one takes a typical one, as in a survey of its outcomes.</remarks>
internal readonly record struct GridChoice(int Option, double Amount, double Second = double.NaN);

/// <summary>Where an option may lead: to a status, alive or not, with a shock that moves the continuous variables.</summary>
internal readonly record struct GridBranch(int Status, Shock Shock, bool Dies = false);

/// <summary>
/// One way in which a step may end. The payoff counts only if life ends with it, and is NaN if the model gave no number.
/// </summary>
internal record struct GridOutcome(double X, double Y, double Reward, double Chance, double Payoff = 0)
{
    /// <summary>The weight on everything after this step, less 1.</summary>
    public double ExtraWeight { get; set; }
}
