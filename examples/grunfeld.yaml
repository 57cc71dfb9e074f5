# With no kafka section, serve runs a broker of its own on 127.0.0.1:9092, and send writes to it.
source:
  topic: firm-years
  unit: firm
  time: year
publish:
  topic: estimates
  every: 1s
http: 127.0.0.1:8080
models:
  investment:
    formula: inv ~ value + capital
    test: [hausman]
  investment-dynamic:
    formula: log(inv) ~ lag(log(value), 1) + log(capital) | year
