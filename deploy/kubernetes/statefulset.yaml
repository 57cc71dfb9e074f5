apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: panelstream
spec:
  serviceName: panelstream
  # A second process would publish every estimate again; ../cluster has them share the work.
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: panelstream
  template:
    metadata:
      labels:
        app.kubernetes.io/name: panelstream
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      # Time for the last checkpoint.
      terminationGracePeriodSeconds: 120
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: panelstream
          image: panelstream
          ports:
            - name: http
              containerPort: 8080
          env:
            - name: TOKEN
              valueFrom:
                secretKeyRef:
                  name: panelstream
                  key: TOKEN
          resources:
            requests:
              cpu: "2"
              memory: 4Gi
            limits:
              memory: 4Gi
          # A large checkpoint takes a while to load.
          startupProbe:
            httpGet: {path: /health/live, port: http}
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /health/live, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /health/ready, port: http}
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: config, mountPath: /etc/panelstream, readOnly: true}
            - {name: state, mountPath: /var/lib/panelstream}
            # Kafka's compression codecs unpack their native libraries here.
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap:
            name: panelstream
        - name: tmp
          emptyDir: {}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 20Gi
