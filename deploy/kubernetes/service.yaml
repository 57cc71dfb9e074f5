apiVersion: v1
kind: Service
metadata:
  name: panelstream
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: panelstream
  ports:
    - name: http
      port: 8080
