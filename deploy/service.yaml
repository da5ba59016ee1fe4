apiVersion: v1
kind: Service
metadata:
  name: fieldgate
spec:
  selector:
    app.kubernetes.io/name: frankfurter
  ports:
    - name: graphql
      port: 80
      targetPort: graphql
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: frankfurter
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: frankfurter
---
# The admin port listens on the pod's address, for the probes. Of other pods, only monitoring may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: frankfurter
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: frankfurter
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: graphql
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - port: admin
