apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: panelstream
spec:
  replicas: 3
  # A worker is ready once the cluster has published, which may take all of them.
  podManagementPolicy: Parallel
  template:
    spec:
      containers:
        - name: panelstream
          env:
            # RocksDB needs room outside the heap.
            - name: PANELSTREAM_OPTS
              value: -XX:MaxRAMPercentage=60
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: panelstream
