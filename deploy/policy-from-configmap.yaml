# Three replicas of an API with its sidecar, which runs its own OPA on the ConfigMap fieldgate-policy.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: frankfurter
spec:
  replicas: 3
  selector:
    matchLabels:
      app.kubernetes.io/name: frankfurter
  template:
    metadata:
      labels:
        app.kubernetes.io/name: frankfurter
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      # An init container that always restarts runs beside the sidecar, and is stopped only after the sidecar has drained.
      initContainers:
        - name: upstream
          image: frankfurter:0.1.0
          restartPolicy: Always
          # On loopback, so that the only way to it is through the sidecar.
          args: [127.0.0.1, "4000"]
          startupProbe:
            exec:
              command: [bash, -c, ": <>/dev/tcp/127.0.0.1/4000"]
            periodSeconds: 2
            failureThreshold: 30
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
      containers:
        - name: fieldgate
          image: fieldgate:0.1.0
          env:
            - name: FIELDGATE_UPSTREAM_URL
              value: http://127.0.0.1:4000/graphql
            - name: FIELDGATE_SCHEMA_PATH
              value: /etc/fieldgate/schema/schema.graphql
            - name: FIELDGATE_POLICY_DIR
              value: /etc/fieldgate/policy
            - name: FIELDGATE_OIDC_ISSUER
              value: https://keycloak.example.com/realms/kong
            - name: FIELDGATE_OIDC_AUDIENCE
              value: fieldgate
            - name: FIELDGATE_ADMIN_HOST
              value: 0.0.0.0
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef:
                  name: fieldgate
                  key: redis-password
            - name: FIELDGATE_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@redis:6379
          ports:
            - {name: graphql, containerPort: 8080}
            - {name: admin, containerPort: 9000}
          startupProbe:
            httpGet: {path: /q/health/live, port: admin}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /q/health/live, port: admin}
            timeoutSeconds: 3
          readinessProbe:
            httpGet: {path: /q/health/ready, port: admin}
            periodSeconds: 5
            timeoutSeconds: 3
          # The Service needs a moment to stop sending requests to a pod that is ending.
          lifecycle:
            preStop:
              exec:
                command: [sleep, "5"]
          resources:
            requests: {cpu: 500m, memory: 768Mi}
            limits: {memory: 768Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          # Whole folders: Kubernetes never updates a file that is mounted with subPath.
          volumeMounts:
            - {name: schema, mountPath: /etc/fieldgate/schema, readOnly: true}
            - {name: policy, mountPath: /etc/fieldgate/policy, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: schema
          configMap:
            name: fieldgate-schema
        - name: policy
          configMap:
            name: fieldgate-policy
        - name: tmp
          emptyDir:
            sizeLimit: 256Mi
