kafka:
  bootstrap.servers: kafka:9092
cluster:
  application.id: firm-panel
  shards: 12
  num.standby.replicas: 1
source:
  topic: firm-years
  unit: firm
  time: year
publish:
  topic: estimates
  every: 1s
dead-letters: firm-years-rejected
alerts: estimate-alerts
state: /var/lib/panelstream/state
# A container is reached from outside its own loopback, so changes need the token.
http: 0.0.0.0:8080
http-token: ${TOKEN}
models:
  investment:
    formula: inv ~ value + capital
    test: [hausman]
