import java.util.Locale;
import java.util.Map;
import org.panelstream.Change;
import org.panelstream.Estimate;
import org.panelstream.Model;
import org.panelstream.Panel;

/** Makes a model, applies changes, and reads the estimate. */
public final class LiveInvestment {
  public static void main(String[] arguments) {
    try (Panel panel = Panel.of("firm", "year")) {
      panel.addModel("investment", Model.of("inv ~ value").option("vcov", "iid"));

      panel.apply(row("north", 2021, 11, 10));
      panel.apply(row("north", 2022, 15, 20));
      panel.apply(row("north", 2023, 22, 30));
      panel.apply(row("south", 2022, 500, 20));
      panel.apply(row("south", 2023, 55, 30));
      print(panel.estimate("investment"));

      panel.apply(row("south", 2022, 50, 20)); // a correction
      panel.apply(row("south", 2021, 46, 10)); // a late row
      panel.apply(Change.delete(Map.of("firm", "north", "year", 2023)));
      print(panel.estimate("investment"));
    }
  }

  private static Change row(String firm, int year, double inv, double value) {
    return Change.upsert(Map.of("firm", firm, "year", year, "inv", inv, "value", value));
  }

  private static void print(Estimate estimate) {
    Estimate.Coefficient value = estimate.coefficient("value");
    System.out.printf(
        Locale.ROOT,
        "value %.3f (%.3f) from %d rows%n",
        value.estimate(),
        value.stdError(),
        estimate.observations());
  }
}
