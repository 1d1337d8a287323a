# Two servers and four workers on an existing PostgreSQL and S3 bucket. First make the secret
# `kfield`, with KFIELD_DATABASE, PGPASSWORD, KFIELD_BLOBS, AWS_ACCESS_KEY_ID,
# AWS_SECRET_ACCESS_KEY and KFIELD_OPERATOR_TOKEN.
apiVersion: apps/v1
kind: Deployment
metadata: {name: kfield-server}
spec:
  replicas: 2
  selector: {matchLabels: {app: kfield-server}}
  template:
    metadata: {labels: {app: kfield-server}}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 990, seccompProfile: {type: RuntimeDefault}}
      volumes: [{name: cache, emptyDir: {}}]
      containers:
        - name: server
          image: kfield:0.1.0
          args: [serve, --workers, "0"]
          envFrom: [{secretRef: {name: kfield}}]
          ports: [{containerPort: 8080}]
          readinessProbe: {httpGet: {path: /readyz, port: 8080}}
          livenessProbe: {httpGet: {path: /healthz, port: 8080}, initialDelaySeconds: 60}
          resources: {requests: {cpu: 500m, memory: 256Mi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts: [{name: cache, mountPath: /var/lib/kfield}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: kfield-worker}
spec:
  replicas: 4
  selector: {matchLabels: {app: kfield-worker}}
  template:
    metadata: {labels: {app: kfield-worker}}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 990, seccompProfile: {type: RuntimeDefault}}
      volumes: [{name: cache, emptyDir: {}}]
      containers:
        - name: worker
          image: kfield:0.1.0
          args: [worker, --workers, "1"]
          envFrom: [{secretRef: {name: kfield}}]
          resources: {requests: {cpu: "1", memory: 1Gi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          volumeMounts: [{name: cache, mountPath: /var/lib/kfield}]
---
apiVersion: v1
kind: Service
metadata: {name: kfield}
spec:
  selector: {app: kfield-server}
  ports: [{port: 80, targetPort: 8080}]
