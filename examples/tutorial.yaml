source:
  topic: firm-years
  unit: firm
  time: year
http: 127.0.0.1:8080
models:
  investment:
    formula: inv ~ value + capital
    alerts:
      - {term: capital, below: 0.3}
