apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: panelstream
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: panelstream
