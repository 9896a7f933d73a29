# The Alertmanager of docker-compose.yml. It only shows alerts until you give it a receiver.
route: { receiver: nobody, group_by: [alertname] }
receivers: [{ name: nobody }]
