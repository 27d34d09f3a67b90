namespace Sperl.Tests;

public sealed class EstimationTests
{
    private static readonly ObservedChoice<int, bool>[] Coins = [new(0, true, Count: 30), new(0, false, Count: 70)];
    private static readonly Criterion Logit = Criterion.Discounted(Discount.Exponential(0.9)).WithTasteShocks(1);

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, 900)]
    [InlineData(1e6, 0)]
    [InlineData(1e-6, 1)]
    public void A_plain_logit_has_its_closed_form_in_any_unit_and_from_afar(double unit, double start)
    {
        var fit = MaximumLikelihood.Estimate(Coins, [new("taste", start)], p => new(Coin(unit * p["taste"]), Logit));

        (unit * fit.Estimates["taste"].Value).Should().BeApproximately(Math.Log(30.0 / 70), 1e-6);
        (unit * fit.Estimates["taste"].StandardError).Should().BeApproximately(1 / Math.Sqrt(21), 1e-6);
        fit.LogLikelihood.Should().BeApproximately(30 * Math.Log(0.3) + 70 * Math.Log(0.7), 1e-10);
        fit.Solution.Policy.Chance(0, 0, true).Should().BeApproximately(0.3, 1e-6);
        (fit.Observations, fit.Converged, fit.Warnings.Count).Should().Be((100, true, 0));
    }

    [Fact]
    public void Exact_frequencies_give_back_the_costs_present_bias_beliefs_and_patience()
    {
        ChoiceModel<int, bool> Specify(IReadOnlyDictionary<string, double> p) =>
            new(Deadline(p["cost"]), Biased(p["beta"], p["delta"]), Beliefs.PartlyNaive(p["believed"]));
        var truth = new Dictionary<string, double>
        {
            ["cost"] = 2,
            ["beta"] = 0.6,
            ["believed"] = 0.8,
            ["delta"] = 0.9,
        };

        var fit = MaximumLikelihood.Estimate(
            Frequencies(Specify(truth), 1e7),
            [new("cost", 1), new("beta", 0.9, 0, 2), new("believed", 1, 0, 1), new("delta", 1, 0, 2)],
            Specify
        );

        fit.Converged.Should().BeTrue();
        fit.Estimates.Values.Should().AllSatisfy(estimate => estimate.Value.Should().BeApproximately(truth[estimate.Name], 1e-3));
    }

    [Theory]
    [InlineData(1, 1, 0.9999)]
    [InlineData(0.7, 0.7, 0.99)]
    [InlineData(0.7, 1, 0.99)]
    public void Exact_frequencies_give_back_the_costs_of_engines_under_an_infinite_horizon(
        double beta,
        double believed,
        double delta
    )
    {
        var policy = DecisionMaker.Solve(BusEngines.Model(9, 20), Biased(beta, delta), Beliefs.PartlyNaive(believed)).Policy;
        var choices = Enumerable
            .Range(0, 90)
            .SelectMany(
                state => policy.Chances(0, state),
                (state, item) =>
                    new ObservedChoice<int, string>(state, item.Action, Time: 7 * state, Count: 50 * item.Probability)
            );

        var fit = BusEngines.Estimate(choices, beta, believed, delta);

        fit.Estimates["cost"].Value.Should().BeApproximately(9, 1e-5);
        fit.Estimates["slope"].Value.Should().BeApproximately(20, 1e-4);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_95_percent_intervals_cover_beta_in_90_to_99_of_100_panels()
    {
        var model = Deadline(2);
        var policy = BackwardPolicyIteration.Solve(model, Biased(0.6, 0.9)).Policy;

        var estimates = Enumerable
            .Range(1, 100)
            .Select(seed =>
                MaximumLikelihood
                    .Estimate(policy.Panel(model, 1000, seed), [new("cost", 1), new("beta", 1, 0, 2)], p =>
                        new(Deadline(p["cost"]), Biased(p["beta"], 0.9))
                    )
                    .Estimates["beta"]
            )
            .ToList();

        estimates.Should().OnlyContain(beta => beta.IsIdentified);
        estimates.Count(beta => Math.Abs(beta.Value - 0.6) < 1.96 * beta.StandardError).Should().BeInRange(90, 99);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Freeing_the_believed_beta_never_fits_worse_than_holding_it_at_its_start()
    {
        var truth = BusEngines.Model(9, 60, states: 30);
        var policy = DecisionMaker.Solve(truth, Biased(0.7, 0.99), Beliefs.Naive).Policy;
        var choices = policy.Panel(truth.WithHorizon(100), people: 30).ToList();
        LikelihoodFit<int, string> Fit(params FreeParameter[] more) =>
            MaximumLikelihood.Estimate(choices, [new("cost", 1), new("slope", 1), .. more], p =>
                new(
                    BusEngines.Model(p["cost"], p["slope"], states: 30),
                    Biased(0.7, 0.99),
                    Beliefs.PartlyNaive(p.GetValueOrDefault("believed", 0.7))
                )
            );

        Fit(new FreeParameter("believed", 0.7, 0, 2)).LogLikelihood.Should().BeGreaterThan(Fit().LogLikelihood - 1e-4);
    }

    [Fact]
    public void A_profile_falls_by_a_half_at_one_standard_error_and_refits_the_rest()
    {
        var fit = MaximumLikelihood.Estimate(
            Frequencies(new(Deadline(2), Biased(0.6, 0.9)), 1e6),
            [new("cost", 1), new("beta", 1)],
            p => new(Deadline(p["cost"]), Biased(p["beta"], 0.9))
        );
        double error = fit.Estimates["beta"].StandardError;

        var profile = fit.Profile("beta", [0.6 + error, 0.6, 0.6 - 2 * error]);

        profile
            .Select(point => fit.LogLikelihood - point.LogLikelihood)
            .Should()
            .Equal([0.5, 0, 2], (a, b) => Math.Abs(a - b) < 0.02);
        profile.Should().OnlyContain(point => point.Converged);
    }

    [Fact]
    public void Parameters_that_the_data_cannot_tell_are_named_and_the_others_still_estimated()
    {
        // With two periods only βδ matters.
        ChoiceModel<int, bool> Specify(double cost, double beta, double delta) =>
            new(Deadline(cost, horizon: 2), Biased(beta, delta));

        var fit = MaximumLikelihood.Estimate(
            Frequencies(Specify(2, 0.6, 0.9), 1e4),
            [new("cost", 1), new("beta", 0.9), new("delta", 0.8), new("unused", 3)],
            p => Specify(p["cost"], p["beta"], p["delta"])
        );

        fit.Estimates.Values.Where(estimate => estimate.IsIdentified).Select(estimate => estimate.Name).Should().Equal("cost");
        fit.Estimates["cost"].Value.Should().BeApproximately(2, 1e-5);
        fit.Estimates["beta"].StandardError.Should().Be(double.PositiveInfinity);
        fit.Warnings.Should().ContainSingle().Which.Should().StartWith("The data do not identify beta, delta, unused");
    }

    [Fact]
    public void A_beta_of_which_a_small_sample_says_next_to_nothing_is_named_as_unidentified() =>
        MaximumLikelihood
            .Estimate(Frequencies(new(Deadline(2), Biased(0.6, 0.9)), 2), [new("cost", 1), new("b", 1)], p =>
                new(Deadline(p["cost"]), Biased(p["b"], 0.9))
            )
            .Warnings.Should()
            .ContainSingle()
            .Which.Should()
            .StartWith("The data do not identify b:");

    [Fact]
    public void A_taste_that_diverges_because_everyone_chose_alike_is_unidentified() =>
        MaximumLikelihood
            .Estimate(Coins[..1], [new("taste", 0)], p => new(Coin(p["taste"]), Logit))
            .Estimates["taste"]
            .IsIdentified.Should()
            .BeFalse();

    [Fact]
    public void A_bound_that_binds_and_a_search_that_is_cut_short_are_reported()
    {
        var bounded = MaximumLikelihood.Estimate(Coins, [new("taste", 1, Low: 0)], p => new(Coin(p["taste"]), Logit));
        var hurried = MaximumLikelihood.Estimate(
            Coins,
            [new("taste", 9)],
            p => new(Coin(p["taste"]), Logit),
            new() { MaxIterations = 1 }
        );

        bounded.Estimates["taste"].Should().Match<ParameterEstimate>(taste => taste.Value == 0 && taste.IsAtBound);
        bounded.Converged.Should().BeTrue();
        hurried.Converged.Should().BeFalse();
        hurried.ToString().Should().Contain("has not converged");
    }

    [Theory]
    [InlineData(0, false, 5, 1, "*has no action 'False'*")]
    [InlineData(7, true, 0, 1, "*no state '7'*")]
    [InlineData(0, true, 6, 1, "*time is 6*")]
    [InlineData(0, true, 0, -1, "*count is -1*")]
    public void A_choice_that_the_model_forbids_is_refused_with_its_row(
        int state,
        bool action,
        int time,
        double count,
        string why
    )
    {
        var model = FiniteMdp.Explore(6, 0, (t, _) => t < 5 ? new[] { true, false } : [true], (_, x, _) => [new(x)]);

        FluentActions
            .Invoking(() =>
                MaximumLikelihood.Estimate([.. Coins, new ObservedChoice<int, bool>(state, action, time, count)], [], _ =>
                    new(model, Logit)
                )
            )
            .Should()
            .Throw<ModelException>()
            .WithMessage(why)
            .Which.Row.Should()
            .Be(2);
    }

    private static Criterion Biased(double beta, double delta) =>
        Criterion.Discounted(Discount.QuasiHyperbolic(beta, delta)).WithTasteShocks(1);

    private static FiniteMdp<int, bool> Coin(double taste) =>
        FiniteMdp.FromRows<int, bool>(1, 0, [new(0, true, 0, Reward: taste), new(0, false, 0)]);

    /// <summary>
    /// A form can be filed at a cost. Whoever has not filed by the deadline pays a known fine, which is the state.
    /// </summary>
    private static FiniteMdp<int, bool> Deadline(double cost, int horizon = 6) =>
        FiniteMdp.Explore(
            horizon,
            [(1, 0.3), (4, 0.4), (8, 0.3)],
            (int _, int _) => new[] { true, false },
            (time, fine, files) => [files ? new(0, Reward: -cost) : new(fine, Reward: time == horizon - 1 ? -fine : 0)],
            absorbing: fine => fine == 0
        );

    private static IEnumerable<ObservedChoice<int, bool>> Frequencies(ChoiceModel<int, bool> truth, double people)
    {
        var policy = DecisionMaker.Solve(truth.Model, truth.Criterion, truth.Beliefs ?? Beliefs.Sophisticated).Policy;
        var choices =
            from period in policy.Distribution(truth.Model).SkipLast(1).Index()
            from state in period.Item
            where state.Key != 0
            from item in policy.Chances(period.Index, state.Key)
            select new ObservedChoice<int, bool>(state.Key, item.Action, period.Index, people * state.Value * item.Probability);
        return choices;
    }
}
