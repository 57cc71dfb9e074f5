apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - service.yaml
  - statefulset.yaml
configMapGenerator:
  - name: panelstream
    files: [panelstream.yaml]
# .env holds one line, TOKEN=…, and stays out of version control.
secretGenerator:
  - name: panelstream
    envs: [.env]
images:
  - name: panelstream
    newTag: 0.1.0
