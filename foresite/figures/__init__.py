"""Pictures, tables and sentences about a result, without Streamlit."""
