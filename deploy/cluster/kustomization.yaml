# The manifests of ../kubernetes, as a cluster of three workers.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../kubernetes
  - disruption-budget.yaml
configMapGenerator:
  - name: panelstream
    behavior: replace
    files: [panelstream.yaml]
patches:
  - path: workers.yaml
