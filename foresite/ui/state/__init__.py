"""What a browser tab is working on, and the services that all tabs share."""
