# Writes cases/components.json: variance components on an unbalanced panel. Run it in this folder.
suppressMessages(library(plm))
data <- read.csv("data/employment.csv")
formula <- "log(emp) ~ log(wage) + log(capital) + log(output)"
pooled <- plm(as.formula(formula), data, index = c("firm", "year"), model = "pooling")
honda <- plmtest(pooled, type = "honda")
methods <- c("wallace-hussain" = "walhus", amemiya = "amemiya", nerlove = "nerlove")
cases <- lapply(names(methods), function(name) {
  fit <- plm(as.formula(formula), data, index = c("firm", "year"), model = "random",
             random.method = methods[[name]])
  list(
    name = paste0("unbalanced-", name), data = "data/employment.csv", unit = "firm", time = "year",
    formula = formula,
    options = c("--method", "re", "--vcov", "iid", "--components", name, "--test", "honda"),
    source = "plm::plm", tolerance = 1e-6, replay = TRUE,
    expect = list(
      coefficients = data.frame(term = names(coef(fit)), estimate = coef(fit),
                                std_error = sqrt(diag(vcov(fit))), row.names = NULL),
      ancillary = data.frame(term = c("sigma_error", "sigma_unit"),
                             estimate = unname(sqrt(ercomp(fit)$sigma2))),
      tests = data.frame(name = "honda", statistic = unname(honda$statistic),
                         p_value = unname(honda$p.value))
    )
  )
})
jsonlite::write_json(cases, "cases/components.json", auto_unbox = TRUE, digits = 12)
